# A list is None or a pair. Python has no tail calls, so loops stand for the recursion over lists and columns.
def safe(column, distance, placed):
    while placed is not None:
        other, placed = placed
        if other == column or other - column == distance or column - other == distance:
            return False
        distance += 1
    return True


def count(size, row, placed):
    if row == size:
        return 1
    total = 0
    for column in range(size):
        if safe(column, 1, placed):
            total += count(size, row + 1, (column, placed))
    return total


print(count(11, 0, None))
