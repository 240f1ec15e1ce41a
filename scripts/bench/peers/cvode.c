/* Times SUNDIALS CVODE (BDF, dense LU, analytic Jacobian). The model is included with -include.
   Arguments: rtol, atol, the initial values, the output times. The solver's memory is reused. */
#include <cvode/cvode.h>
#include <nvector/nvector_serial.h>
#include <stdio.h>
#include <stdlib.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunmatrix/sunmatrix_dense.h>
#include <time.h>

enum { ROUNDS = 41, MOST_TIMES = 64 };

static int derivative(double t, N_Vector y, N_Vector out, void *data) {
  rhs(NV_DATA_S(y), NV_DATA_S(out));
  return 0;
}

static int jacobian(double t, N_Vector y, N_Vector f, SUNMatrix J, void *data, N_Vector a,
                    N_Vector b, N_Vector c) {
  jac(NV_DATA_S(y), SM_DATA_D(J));
  return 0;
}

static double now_ms(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return 1e3 * now.tv_sec + 1e-6 * now.tv_nsec;
}

static int ascending(const void *a, const void *b) {
  return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

int main(int argc, char **argv) {
  int count = argc - 3 - SIZE;
  if (count < 1 || count > MOST_TIMES) return 2;
  double initial[SIZE], times[MOST_TIMES], rows[MOST_TIMES][SIZE], spent[ROUNDS], reached;
  for (int i = 0; i < SIZE; i++) initial[i] = atof(argv[3 + i]);
  for (int j = 0; j < count; j++) times[j] = atof(argv[3 + SIZE + j]);

  SUNContext context;
  SUNContext_Create(0, &context);
  N_Vector y = N_VNew_Serial(SIZE, context);
  N_VConst(0, y);
  SUNMatrix matrix = SUNDenseMatrix(SIZE, SIZE, context);
  void *solver = CVodeCreate(CV_BDF, context);
  CVodeInit(solver, derivative, 0, y);
  CVodeSStolerances(solver, atof(argv[1]), atof(argv[2]));
  CVodeSetLinearSolver(solver, SUNLinSol_Dense(y, matrix, context), matrix);
  CVodeSetJacFn(solver, jacobian);
  CVodeSetMaxNumSteps(solver, 1000000);

  for (int turn = ROUNDS - 1; turn >= 0; turn--) {
    double began = now_ms();
    for (int i = 0; i < SIZE; i++) NV_Ith_S(y, i) = initial[i] * (1 + 1e-9 * turn);
    CVodeReInit(solver, 0, y);
    for (int j = 0; j < count; j++) {
      if (CVode(solver, times[j], y, &reached, CV_NORMAL) < 0) return 1;
      for (int i = 0; i < SIZE; i++) rows[j][i] = NV_Ith_S(y, i);
    }
    spent[turn] = now_ms() - began;
  }
  qsort(spent, ROUNDS, sizeof(double), ascending);
  printf("{\"ms\": %g, \"rows\": [", spent[ROUNDS / 2]);
  for (int j = 0; j < count; j++) {
    for (int i = 0; i < SIZE; i++) printf("%s%.17g", i ? ", " : j ? "], [" : "[", rows[j][i]);
  }
  printf("]]}\n");
  return 0;
}
