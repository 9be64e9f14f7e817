C     THE ERROR FUNCTION, OR ITS COMPLEMENT.  AWAY FROM ZERO IT IS THE
C     TRAPEZOID RULE ON AN INTEGRAL FOR ERFC, LESS THE TERM OF ITS POLE.
      FUNCTION {NAME}(X)
      IMPLICIT {FLOAT} (A-H,O-Z)
      DIMENSION WEIGHT({count gauss-weights})
      {table WEIGHT gauss-weights}
      HIGH(V) = V*{splitter} - (V*{splitter} - V)
      {include times}
      A = {ABS}(X)
      IF (A .GE. 0.5) GO TO 10
      Z = X*X
      {polynomial P erf Z}
      {NAME} = X + X*({2/root-pi-1} + Z*P)
      IF ({SECOND}) {NAME} = 1.0 - {NAME}
      RETURN
   10 C = 0.0
      IF (A .GT. 32.0) GO TO 30
      Z = TIMES(A, A)
      SUM = 0.0
      DO 20 I = 1, {count gauss-weights}
      N = {count gauss-weights} + 1 - I
      T = N*N
   20 SUM = SUM + OVER(WEIGHT(N), T*{step^2} + Z)
      B = HIGH(A)
      C = TIMES(A, SUM) + OVER({step/pi}, A)
      C = TIMES(C, {EXP2}(-B*B, (B - A)*(B + A)))
      T = A*{2pi/step}
      IF (T .GT. 2.0*{log-2^p}) GO TO 30
      T = {EXP}(-T)
      C = C - 2.0*T/(1.0 - T)
   30 IF ({SECOND}) GO TO 40
      {NAME} = 1.0 - C
      IF (X .LT. 0.0) {NAME} = -{NAME}
      RETURN
   40 {NAME} = C
      IF (X .LT. 0.0) {NAME} = 2.0 - C
      RETURN
      END
