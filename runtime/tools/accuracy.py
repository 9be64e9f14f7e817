#!/usr/bin/env python3
"""Measures the guest library against mpmath in each floating format.

usage: accuracy.py OLDIRON [POINTS [NAME...]]    prints the worst error of each function
       accuracy.py --cards                       prints the data of the library_accuracy test

An error is relative, in units of the largest relative step between neighbouring values.
"""

import random
import subprocess
import sys
import tempfile

import mpmath as m

m.mp.prec = 500

# name, model, target, whether it is DOUBLE PRECISION, bits that every value has, log of the range
FORMATS = [
    ("370 short", "s370", "s370", False, 21, 170),
    ("370 long", "s370", "s370", True, 53, 170),
    ("370 extended", "cdc6600", "s370", True, 109, 100),
    ("GE single", "ge635", "ge635", False, 27, 85),
    ("GE double", "ge635", "ge635", True, 63, 85),
    ("6600 single", "cdc6600", "cdc6600", False, 48, 660),
    ("6600 double", "cdc6600", "cdc6600", True, 96, 600),
]


def between(low, high):
    return low + (high - low) * m.mpf(random.getrandbits(128)) / 2**128


def sized(low, high):
    """A positive number whose logarithm is between the bounds."""
    return m.exp(between(low, high))


def signed(low, high):
    return random.choice([-1, 1]) * sized(low, high)


def any_of(*numbers):
    return random.choice(numbers)


def angle(_):
    return any_of(between(-8, 8), signed(-20, 13), random.randint(1, 300) * m.pi / 2), 0


def positive(top):
    return any_of(sized(-top, top), sized(-3, 3), 1 + signed(-12, -1)), 0


def fraction(_):
    return any_of(between(-1, 1), signed(-20, 0), 1 - sized(-12, 0)), 0


def exponent(top):
    return any_of(between(-top, top), between(-3, 3), signed(-20, 0)), 0


def power(top):
    base = positive(top / 2)[0]
    return base, any_of(between(-3, 3), between(-80, 80)) / m.log(base)


def whole_power(_):
    return signed(-1, 1), any_of(random.randint(-8, 8), random.randint(-70, 70))


def point(_):
    return signed(-3, 3), signed(-3, 3)


def wide_point(top):
    return any_of(point(top), (signed(-top * 0.9, top * 0.9), signed(-top * 0.9, top * 0.9)))


def real(function):
    return lambda x, _: function(x)


def complex_(function):
    return lambda x, y: function(m.mpc(x, y))


# single, double, the oracle, and what makes arguments X and Y. Z is X + iY, and N is Y.
FUNCTIONS = [
    ("SQRT(X)", "DSQRT(X)", real(m.sqrt), positive),
    ("EXP(X)", "DEXP(X)", real(m.exp), exponent),
    ("ALOG(X)", "DLOG(X)", real(m.log), positive),
    ("ALOG10(X)", "DLOG10(X)", real(m.log10), positive),
    ("SIN(X)", "DSIN(X)", real(m.sin), angle),
    ("COS(X)", "DCOS(X)", real(m.cos), angle),
    ("TAN(X)", "DTAN(X)", real(m.tan), angle),
    ("COTAN(X)", "DCOTAN(X)", real(m.cot), angle),
    ("ATAN(X)", "DATAN(X)", real(m.atan), lambda _: (any_of(signed(-2, 2), signed(-30, 30)), 0)),
    ("ATAN2(X,Y)", "DATAN2(X,Y)", m.atan2, point),
    ("ASIN(X)", "DARSIN(X)", real(m.asin), fraction),
    ("ACOS(X)", "DARCOS(X)", real(m.acos), fraction),
    ("SINH(X)", "DSINH(X)", real(m.sinh), exponent),
    ("COSH(X)", "DCOSH(X)", real(m.cosh), exponent),
    ("TANH(X)", "DTANH(X)", real(m.tanh), exponent),
    ("ERF(X)", "DERF(X)", real(m.erf), lambda _: (any_of(between(-6, 6), signed(-20, 0)), 0)),
    ("ERFC(X)", "DERFC(X)", real(m.erfc), lambda top: (between(-2, any_of(2, m.sqrt(top) - 1)), 0)),
    ("GAMMA(X)", "DGAMMA(X)", real(m.gamma), lambda _: (between(0, any_of(4, 33)), 0)),
    ("ALGAMA(X)", "DLGAMA(X)", real(m.loggamma), lambda _: (any_of(between(0, 20), sized(-9, 9)), 0)),
    ("X**Y", "X**Y", m.power, power),
    ("X**N", "X**N", m.power, whole_power),
    ("CABS(Z)", "CDABS(Z)", complex_(abs), wide_point),
    ("CSQRT(Z)", "CDSQRT(Z)", complex_(m.sqrt), wide_point),
    ("CEXP(Z)", "CDEXP(Z)", complex_(m.exp), point),
    ("CLOG(Z)", "CDLOG(Z)", complex_(m.log), lambda top: any_of(point(top), (between(0.8, 1.2), signed(-9, 0)))),
    ("CSIN(Z)", "CDSIN(Z)", complex_(m.sin), point),
    ("CCOS(Z)", "CDCOS(Z)", complex_(m.cos), point),
    ("(3.,4.)/Z", "(3.D0,4.D0)/Z", complex_(lambda z: (3 + 4j) / z), lambda top: wide_point(top / 2)),
]

PROGRAM = """\
      IMPLICIT {real} (X-Y), {complex} (W,Z)
   10 READ (5, 20, END=40) X, Y
   20 FORMAT (2D60.0)
      N = 0
      IF (Y .LT. 99. .AND. Y .GT. -99.) N = Y
      Z = {cmplx}(X, Y)
      W = {expression}
      WRITE (6, 30) Z, W
   30 FORMAT (4E100.90)
      GO TO 10
   40 END
"""


def number(field):
    """A printed number. An exponent of three digits has no E."""
    return m.mpf(field if "E" in field else field[:-4] + "E" + field[-4:])


def worst_error(oldiron, function, format_, points):
    _, model, target, is_double, bits, top = format_
    types = ("REAL*8", "COMPLEX*16", "DCMPLX") if is_double else ("REAL", "COMPLEX", "CMPLX")
    arguments = [function[3](top) for _ in range(points)]
    cards = "".join(f"{m.nstr(m.mpf(x), 40):>60}{m.nstr(m.mpf(y), 40):>60}\n" for x, y in arguments)
    with tempfile.NamedTemporaryFile("w", suffix=".f") as source:
        names = dict(zip(("real", "complex", "cmplx"), types))
        source.write(PROGRAM.format(expression=function[is_double], **names))
        source.flush()
        command = [oldiron, "run", "--interpret", "--model", model, "--target", target, source.name]
        run = subprocess.run(command, input=cards, capture_output=True, text=True, check=False)
    lines = run.stdout.splitlines()
    if len(lines) != points:
        sys.exit(f"{function[is_double]} in {format_[0]}: {run.stderr}")
    worst = 0
    for line in lines:
        x, y, *parts = map(number, line.split())
        expected = function[2](x, y)
        worst = max(worst, abs(m.mpc(*parts) - expected) / (abs(expected) or 1) * 2 ** (bits - 1))
    return worst


def print_cards():
    """Arguments of 20 bits, which every format holds, with results that every format's range does."""
    for index, (*_, oracle, arguments) in enumerate(FUNCTIONS, 1):
        for _ in range(8):
            x, y = (m.mpf(m.libmp.mpf_pos(m.mpf(it)._mpf_, 20)) for it in arguments(40))
            result = m.mpc(oracle(x, y))
            print(index, *(m.nstr(it, 36, min_fixed=0) for it in (x, y, result.real, result.imag)))


def main():
    random.seed(1)
    if sys.argv[1:] == ["--cards"]:
        return print_cards()
    oldiron, points, names = sys.argv[1], int((sys.argv[2:] or [300])[0]), sys.argv[3:]
    print("| |", " | ".join(format_[0] for format_ in FORMATS), "|")
    print("|---" * (len(FORMATS) + 1) + "|")
    for function in FUNCTIONS:
        if not names or function[0].removesuffix("(X)") in names:
            errors = (worst_error(oldiron, function, format_, points) for format_ in FORMATS)
            print(f"| `{function[0]}` |", " | ".join(f"{float(it):.1f}" for it in errors), "|", flush=True)


if __name__ == "__main__":
    main()
