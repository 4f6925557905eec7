int grid[4096];

int column_sum(int column, int width, int rows, int bias)
{
    int sum = 0;
    int row = 0;
    do {
        sum += grid[row * width + column] + bias * 10;
        row++;
    } while (row < rows);
    return sum;
}

int main(void)
{
    for (int i = 0; i < 4096; i++)
        grid[i] = i;
    return column_sum(3, 64, 64, 1) == 129856 ? 0 : 1;
}
