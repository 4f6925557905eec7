/* Quicksort, merge sort and radix sort of random integers. */
#include "kernel.h"

enum { COUNT = 50000 };

static void insertion_sort(int *items, int count) {
    for (int i = 1; i < count; i++) {
        int item = items[i], j = i;
        for (; j > 0 && items[j - 1] > item; j--)
            items[j] = items[j - 1];
        items[j] = item;
    }
}

static void swap(int *a, int *b) {
    int kept = *a;
    *a = *b;
    *b = kept;
}

static void quicksort(int *items, int count) {
    if (count < 12) {
        insertion_sort(items, count);
        return;
    }
    int pivot = items[count / 2], low = 0, high = count - 1;
    while (low <= high) {
        while (items[low] < pivot) low++;
        while (items[high] > pivot) high--;
        if (low <= high)
            swap(&items[low++], &items[high--]);
    }
    quicksort(items, high + 1);
    quicksort(items + low, count - low);
}

static int spare[COUNT];

static void merge_sort(int *items, int count) {
    if (count < 2)
        return;
    int half = count / 2, left = 0, right = half, out = 0;
    merge_sort(items, half);
    merge_sort(items + half, count - half);
    memcpy(spare, items, half * sizeof *items);
    while (left < half && right < count)
        items[out++] = spare[left] <= items[right] ? spare[left++] : items[right++];
    while (left < half)
        items[out++] = spare[left++];
}

static void radix_sort(int *items, int count) {
    for (int shift = 0; shift < 32; shift += 8) {
        int starts[257] = {0};
        for (int i = 0; i < count; i++) starts[(items[i] >> shift & 255) + 1]++;
        for (int digit = 0; digit < 256; digit++) starts[digit + 1] += starts[digit];
        for (int i = 0; i < count; i++) spare[starts[items[i] >> shift & 255]++] = items[i];
        for (int i = 0; i < count; i++) items[i] = spare[i];
    }
}

int main(int argc, char **argv) {
    static void (*const sorts[])(int *, int) = {quicksort, merge_sort, radix_sort};
    static int items[COUNT];
    for (int round = 3 * rounds(argc, argv, 35); round > 0; round--) {
        for (int i = 0; i < COUNT; i++)
            items[i] = random_bits() >> 1;
        sorts[round % 3](items, COUNT);
        for (int i = 0; i < COUNT; i += 50)
            record(items[i]);
    }
    return finish();
}
