// The loop of partition.tac in C. Try: hoist explain --passes=classic --format=html -o page.html partition.c

int keys[1000];

// Splits keys[first..last] around the last key, and returns where that key ends up.
int partition(int first, int last)
{
    int low = first - 1, high = last;
    int pivot = keys[last];
    for (;;) {
        do low++; while (keys[low] > pivot);
        do high--; while (keys[high] < pivot);
        if (high <= low)
            break;
        int kept = keys[low];
        keys[low] = keys[high];
        keys[high] = kept;
    }
    keys[last] = keys[low];
    keys[low] = pivot;
    return low;
}
