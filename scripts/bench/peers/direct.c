/* Gillespie's direct method, written by hand for one small network: gene expression with
   dimerisation. Prints the nanoseconds that a jump takes, as the best of five batches. */
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <time.h>

static uint64_t s[4] = {0x9e3779b97f4a7c15, 0xbf58476d1ce4e5b9, 0x94d049bb133111eb, 1};

/* xoshiro256+ */
static inline double uniform(void) {
  uint64_t out = s[0] + s[3], t = s[1] << 17;
  s[2] ^= s[0], s[3] ^= s[1], s[1] ^= s[2], s[0] ^= s[3], s[2] ^= t;
  s[3] = s[3] << 45 | s[3] >> 19;
  return (out >> 11) * 0x1p-53;
}

static long run(const double *k, double end) {
  double t = 0, m = 0, p = 0, d = 0;
  for (long jumps = 0;; jumps++) {
    double a[6] = {k[0], k[1] * m, k[2] * m, k[3] * p, k[4] * p * (p - 1) / 2, k[5] * d};
    double total = a[0] + a[1] + a[2] + a[3] + a[4] + a[5];
    t -= log(1 - uniform()) / total;
    if (t > end) return jumps;
    double r = uniform() * total;
    if ((r -= a[0]) < 0) m++;
    else if ((r -= a[1]) < 0) m--;
    else if ((r -= a[2]) < 0) p++;
    else if ((r -= a[3]) < 0) p--;
    else if ((r -= a[4]) < 0) p -= 2, d++;
    else p += 2, d--;
  }
}

int main(void) {
  double best = INFINITY;
  for (int round = 0; round < 5; round++) {
    double k[6] = {20 + round, 1, 5, 1, 0.02, 1};
    struct timespec from, to;
    clock_gettime(CLOCK_MONOTONIC, &from);
    long jumps = run(k, 1e4);
    clock_gettime(CLOCK_MONOTONIC, &to);
    best = fmin(best, ((to.tv_sec - from.tv_sec) * 1e9 + (to.tv_nsec - from.tv_nsec)) / jumps);
  }
  printf("%g\n", best);
}
