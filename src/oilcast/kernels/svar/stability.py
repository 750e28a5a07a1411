"""Whether a VAR is stable, at a hundredth of the cost of its companion matrix's eigenvalues."""

import math

import numpy as np

from oilcast.common.arrays import Cube, Matrix, Vector
from oilcast.kernels.jit import allocating_kernel, kernel
from oilcast.kernels.svar.small_matrices import complex_determinant

# Complex numbers are split along a first axis, so that the inner loops vectorise.
_REAL = 0
_IMAGINARY = 1


@allocating_kernel
def unit_circle(degree: int) -> Cube:
    """Tabulate powers of enough roots of unity to interpolate a polynomial of this degree.

    The result is (real or imaginary part, power, point). The number of roots is odd, and only 1
    and those above the real axis are kept: a real polynomial has conjugate values at the others.
    """
    roots = degree + 1 if degree % 2 == 0 else degree + 2
    points = roots // 2 + 1
    # NumPy's outer product and stack would take numba seconds to compile.
    circle = np.empty((2, roots, points))
    for power in range(roots):
        for point in range(points):
            angle = power * point * (2 * math.pi / roots)
            circle[_REAL, power, point] = math.cos(angle)
            circle[_IMAGINARY, power, point] = math.sin(angle)
    return circle


@allocating_kernel
def _evaluate_lag_polynomial(coefficients: Matrix, lags: int, circle: Cube) -> Cube:
    """Evaluate a VAR's lag polynomial I - Phi_1 z - ... - Phi_p z^p at each point z of `circle`.

    `coefficients` is (equation, regressor), and `circle` comes from `unit_circle`. The result is
    (real or imaginary part, equation, variable, point).
    """
    size = coefficients.shape[0]
    points = circle.shape[2]
    values = np.zeros((2, size, size, points))
    for equation in range(size):
        values[_REAL, equation, equation] = 1.0
        for variable in range(size):
            for lag_index in range(lags):
                coefficient = coefficients[equation, lag_index * size + variable]
                for part in range(2):
                    entry = values[part, equation, variable]
                    power_of_z = circle[part, lag_index + 1]
                    for point in range(points):
                        entry[point] -= coefficient * power_of_z[point]
    return values


@allocating_kernel
def _interpolate_determinant(values: Cube, circle: Cube) -> Vector:
    """Return the coefficients of the determinant of a matrix polynomial, lowest power first.

    `values` (real or imaginary part, row, column, point) holds the matrix at each point of
    `circle`. The method is an inverse discrete Fourier transform, without its division by the
    number of roots of unity, which would not move the polynomial's roots.
    """
    size = values.shape[1]
    matrix = np.empty((size, size), np.complex128)
    polynomial = np.zeros(circle.shape[1])
    for point in range(circle.shape[2]):
        for i in range(size):
            for j in range(size):
                matrix[i, j] = complex(values[_REAL, i, j, point], values[_IMAGINARY, i, j, point])
        multiplicity = 1.0 if point == 0 else 2.0  # Every point but 1 counts for its conjugate too.
        determinant = complex_determinant(matrix) * multiplicity
        for power in range(polynomial.size):
            cosine = circle[_REAL, power, point]
            sine = circle[_IMAGINARY, power, point]
            polynomial[power] += determinant.real * cosine + determinant.imag * sine
    return polynomial


@kernel
def _has_all_roots_outside_unit_circle(polynomial: Vector, degree: int) -> bool:
    """Apply the Schur-Cohn test to coefficients, lowest power first, and overwrite them.

    Each step lowers the degree by one. The test passes if the reflection coefficient of every
    step is less than 1 in absolute value.
    """
    for current_degree in range(degree, 0, -1):
        reflection = polynomial[current_degree] / polynomial[0]
        if not abs(reflection) < 1.0:
            return False
        for power in range(current_degree // 2 + 1):
            low = polynomial[power]
            high = polynomial[current_degree - power]
            polynomial[power] = low - reflection * high
            polynomial[current_degree - power] = high - reflection * low
    return True


@allocating_kernel
def is_stable(coefficients: Matrix, lags: int, circle: Cube) -> bool:
    """Return whether the impulse responses of a VAR die out.

    They do if the determinant of its lag polynomial has all its roots outside the unit circle.
    `coefficients` is (equation, regressor), and `circle` is `unit_circle(variables * lags)`.
    """
    values = _evaluate_lag_polynomial(coefficients, lags, circle)
    polynomial = _interpolate_determinant(values, circle)
    degree = coefficients.shape[0] * lags
    return _has_all_roots_outside_unit_circle(polynomial, degree)
