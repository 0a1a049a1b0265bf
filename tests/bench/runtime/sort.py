# A list is None or a pair. Python has no tail calls, so loops stand for them.
import gc
import sys

sys.setrecursionlimit(100000)
gc.disable()  # Reference counts free everything here, and the cycle collector would only slow it down.


def random(count, seed, numbers):
    for _ in range(count):
        seed, numbers = (seed * 1103515245 + 12345) % 2147483648, (seed, numbers)
    return numbers


def merge(xs, ys):
    if xs is None:
        return ys
    if ys is None:
        return xs
    if xs[0] <= ys[0]:
        return (xs[0], merge(xs[1], ys))
    return (ys[0], merge(xs, ys[1]))


def split(xs, left, right):
    while xs is not None:
        x, xs = xs
        left, right = (x, right), left
    return left, right


def sort(xs):
    if xs is None or xs[1] is None:
        return xs
    left, right = split(xs, None, None)
    return merge(sort(left), sort(right))


def checksum(xs, total):
    while xs is not None:
        x, xs = xs
        total = (total * 31 + x) % 1000000007
    return total


total = 0
for n in range(40, 0, -1):
    total = checksum(sort(random(5000, n, None)), total)
print(total)
