/* The baseline: 50,000 evaluations of Sovová's model on a 5 x 2500 grid, for the Mateus bed. */
#include <math.h>
#include <stdio.h>
#include <time.h>

enum { NH = 5, NT = 2500, EVALUATIONS = 50000 };

static double final_extract(double kya, double kxa, double ratio) {
  const double m = 0.10001, x0 = 0.069, Q = 9.9 / 60000, Ys = 0.003166, dt = 18000.0 / NT;
  const double c = 780.23 * M_PI * 0.0542 * 0.0542 * 0.092 / 4 / m;
  const double xk = ratio * x0, drain = dt * c, load = m * c / (Q * NH), per_Ys = 1 / Ys;
  double X[NH], E = 0, previous = 0;
  for (int k = 0; k < NH; k++) X[k] = x0;
  for (int n = 0; n < NT; n++) {
    double Y = 0;
    for (int k = 0; k < NH; k++) {
      double J = X[k] > xk ? kya * (Ys - Y) : kxa * X[k] * (1 - Y * per_Ys);
      X[k] -= drain * J;
      Y += load * J;
    }
    E += dt * Q * (Y + previous) / 2;
    previous = Y;
  }
  return E;
}

int main(void) {
  struct timespec began, ended;
  double total = 0;
  clock_gettime(CLOCK_MONOTONIC, &began);
  for (int i = 0; i < EVALUATIONS; i++) {
    double spread = 0.8 + 0.4 * i / EVALUATIONS;
    total += final_extract(1.29e-3 * spread, 2.92e-5 / spread, 0.74 * spread);
  }
  clock_gettime(CLOCK_MONOTONIC, &ended);
  double ms = (ended.tv_sec - began.tv_sec) * 1e3 + (ended.tv_nsec - began.tv_nsec) / 1e6;
  printf("{\"ms\": %f, \"meanKg\": %g}\n", ms, total / EVALUATIONS);
  return 0;
}
