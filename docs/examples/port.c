/* A small port for `hbot conform`: HBHT and IHT, which need no solver. See docs/porting.md. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static FILE *open_in(const char *folder, const char *name, const char *mode) {
    char path[4096];
    snprintf(path, sizeof path, "%s/%s", folder, name);
    FILE *file = fopen(path, mode);
    if (!file) { perror(path); exit(1); }
    return file;
}

/* Blocks may come in any order, so each is looked up by its name. */
static double *block(FILE *in, const char *wanted, int *rows, int *columns) {
    char name[64];
    rewind(in);
    if (fscanf(in, "hbot-case 1 algorithm %63s", name) != 1) exit(1);
    while (fscanf(in, "%63s %d %d", name, rows, columns) == 3) {
        double *values = malloc(sizeof(double) * *rows * *columns);
        for (int i = 0; i < *rows * *columns; i++)
            if (fscanf(in, "%lf", values + i) != 1) exit(1);
        if (!strcmp(name, wanted)) return values;
        free(values);
    }
    exit(1);
}

static void write_block(FILE *out, const char *name, int rows, int columns, const double *values) {
    fprintf(out, "%s %d %d\n", name, rows, columns);
    for (int i = 0; i < rows * columns; i++) fprintf(out, "%.17g\n", values[i]);
}

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    FILE *in = open_in(argv[1], "input.txt", "r"), *out = open_in(argv[1], "output.txt", "w");
    char algorithm[64];
    if (fscanf(in, "hbot-case 1 algorithm %63s", algorithm) != 1) return 1;
    fprintf(out, "hbot-trace 1\n");
    if (strcmp(algorithm, "hbht") && strcmp(algorithm, "iht")) {
        fprintf(out, "unsupported\n");
        return fclose(out);
    }
    int m, n, r, c;
    double *A = block(in, "A", &m, &n), *y = block(in, "y", &r, &c);
    double alpha = *block(in, "alpha", &r, &c), beta = *block(in, "beta", &r, &c);
    int k = (int)*block(in, "k", &r, &c), passes = (int)*block(in, "passes", &r, &c);
    double *X = calloc(n * (passes + 2), sizeof(double)), *U = calloc(n * passes, sizeof(double));
    memcpy(X, block(in, "x0", &r, &c), n * sizeof(double));
    memcpy(X + n, block(in, "x1", &r, &c), n * sizeof(double));

    for (int p = 0; p < passes; p++) {
        double *previous = X + p * n, *x = previous + n, *next = x + n, *u = U + p * n;
        for (int j = 0; j < n; j++) u[j] = x[j] + beta * (x[j] - previous[j]); /* S1, (2.2) */
        for (int i = 0; i < m; i++) {
            double residual = y[i];
            for (int j = 0; j < n; j++) residual -= A[i + j * m] * x[j];
            for (int j = 0; j < n; j++) u[j] += alpha * A[i + j * m] * residual;
        }
        for (int j = 0; j < n; j++) { /* H_k: in a tie, the lower index ranks first */
            int rank = 0;
            for (int i = 0; i < n; i++)
                rank += fabs(u[i]) > fabs(u[j]) || (fabs(u[i]) == fabs(u[j]) && i < j);
            if (rank < k) next[j] = u[j];
        }
    }
    write_block(out, "X", n, passes + 2, X);
    write_block(out, "U", n, passes, U);
    return fclose(out);
}
