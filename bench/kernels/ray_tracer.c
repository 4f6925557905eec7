/* Traces mirrored spheres, passing small vectors by value. */
#include "kernel.h"
#include <math.h>

typedef struct { double x, y, z; } Vector;
typedef struct { Vector origin, direction; } Ray;
typedef struct { Vector centre, colour; double radius; } Sphere;

enum { SPHERES = 16, SIDE = 160 };
static Sphere scene[SPHERES];

static Vector add(Vector a, Vector b) { return (Vector){a.x + b.x, a.y + b.y, a.z + b.z}; }
static Vector subtract(Vector a, Vector b) { return (Vector){a.x - b.x, a.y - b.y, a.z - b.z}; }
static Vector scale(Vector a, double by) { return (Vector){a.x * by, a.y * by, a.z * by}; }
static double dot(Vector a, Vector b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
static Vector unit(Vector a) { return scale(a, 1 / sqrt(dot(a, a))); }

static double distance_to(Sphere sphere, Ray ray) {
    Vector offset = subtract(sphere.centre, ray.origin);
    double along = dot(offset, ray.direction);
    double inside = along * along - dot(offset, offset) + sphere.radius * sphere.radius;
    return inside < 0 ? -1 : along - sqrt(inside);
}

static Vector trace(Ray ray, int bounces) {
    const Sphere *hit = NULL;
    double nearest = 1e9;
    for (int i = 0; i < SPHERES; i++) {
        double distance = distance_to(scene[i], ray);
        if (distance > 1e-6 && distance < nearest)
            nearest = distance, hit = &scene[i];
    }
    if (!hit || bounces == 0)
        return scale((Vector){0.4, 0.6, 1}, 0.5 + ray.direction.y / 2);
    Vector point = add(ray.origin, scale(ray.direction, nearest));
    Vector normal = unit(subtract(point, hit->centre));
    Ray mirrored = {point, subtract(ray.direction, scale(normal, 2 * dot(ray.direction, normal)))};
    double light = dot(normal, unit((Vector){1, 2, -1}));
    return add(scale(hit->colour, light > 0 ? light : 0), scale(trace(mirrored, bounces - 1), 0.5));
}

static Vector random_vector(void) {
    double x = random_unit(), y = random_unit(), z = random_unit();
    return (Vector){x, y, z};
}

int main(int argc, char **argv) {
    for (int round = rounds(argc, argv, 100); round > 0; round--) {
        Vector total = {0};
        for (int i = 0; i < SPHERES; i++) {
            scene[i].centre = add(scale(random_vector(), 8), (Vector){-4, -4, 6});
            scene[i].colour = random_vector();
            scene[i].radius = 0.5 + random_unit();
        }
        for (int y = -SIDE / 2; y < SIDE / 2; y++)
            for (int x = -SIDE / 2; x < SIDE / 2; x++)
                total = add(total, trace((Ray){.direction = unit((Vector){x, y, SIDE})}, 5));
        record((int64_t)(total.x + total.y + total.z));
    }
    return finish();
}
