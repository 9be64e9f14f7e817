C     RESULTS THAT PROGRAMS COUNT ON BEING EXACT.  EACH LINE GIVES THE
C     NUMBER OF WRONG ONES.
      PROGRAM EXACT
      DOUBLE PRECISION D, DINT, DGAMMA
      COMPLEX C
      LOGICAL L(14)
      N = 0
      DO 10 I = 0, 1400
      X = I
      D = X
      IF (SQRT(X*X) .NE. X .OR. DSQRT(D*D) .NE. D) N = N + 1
   10 CONTINUE
      PRINT 20, N
   20 FORMAT (I3)
      N = 0
      K = 1
      DO 30 I = 1, 9
      K = 10*K
      X = K
      D = K
      IF (ALOG10(X) .NE. I .OR. DLOG10(D) .NE. I) N = N + 1
      IF (ALOG10(1./X) .NE. -I) N = N + 1
      IF (10**I .NE. K .OR. 10.**I .NE. X) N = N + 1
      IF (10.D0**FLOAT(I) .NE. D .OR. 2.**(-3*I) .NE. 1./8**I) N = N + 1
   30 CONTINUE
      PRINT 20, N
      X = 1.
      I = -3
      C = (-5., 10.)/CMPLX(3., 4.*X)
      D = 2.D0**40 + 0.75D0
      L(1) = EXP(X - X) .EQ. 1. .AND. ALOG(X) .EQ. 0.
      L(2) = COS(X - X) .EQ. 1. .AND. SIN(X - X) .EQ. 0.
      L(3) = SIN(2.*ATAN(X)) .EQ. 1. .AND. ACOS(X) .EQ. 0.
      L(4) = REAL(C) .EQ. 1. .AND. AIMAG(C) .EQ. 2.
      L(5) = CABS(CMPLX(5.*X, 12.)) .EQ. 13.
      L(6) = AIMAG(CSQRT(CMPLX(-4.*X, 0.))) .EQ. 2.
      L(7) = REAL(C**(-I)) .EQ. -11. .AND. AIMAG(C**(-I)) .EQ. -2.
      L(8) = 2**I .EQ. 0 .AND. (-1)**I .EQ. -1 .AND. I**(-I) .EQ. -27
      L(9) = (-2.*X)**I .EQ. -0.125 .AND. (9.*X)**0.5 .EQ. 3.
      L(10) = DINT(D) .EQ. 2.D0**40 .AND. AINT(-2.5*X) .EQ. -2.
      L(11) = DMOD(D, 1000.D0) .EQ. 776.75D0
      L(12) = AMOD(-7.5*X, 2.) .EQ. -1.5
      L(13) = GAMMA(6.*X) .EQ. 120. .AND. DGAMMA(13.D0) .EQ. 4790016.D2
      L(14) = EXP(-1.E4*X) .EQ. 0. .AND. TANH(99.*X) .EQ. 1.
      PRINT 40, L
   40 FORMAT (1X,14L2)
      END
