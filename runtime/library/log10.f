C     THE COMMON LOGARITHM.  THAT OF A POWER OF TEN IS WHOLE, BECAUSE
C     PROGRAMS COUNT DIGITS WITH IT.
      FUNCTION {NAME}(X)
      IMPLICIT {FLOAT} (A-H,O-Z)
      {include times}
      IF (X .LE. 0.0) {fail NotPositive X}
      {NAME} = TIMES({LOG}(X), {1/ln10})
      A = {ABS}({NAME})
      K = A + 0.5
      W = K
      IF (K .EQ. 0 .OR. {ABS}(A - W) .GT. 8.0*{unit}*W) RETURN
      IF (K .GT. 38) RETURN
      P = 1.0
      DO 10 I = 1, K
   10 P = 10.0*P
      IF (X .GT. 1.0) R = X/P
      IF (X .LT. 1.0) R = X*P
      IF ({ABS}(R - 1.0) .GT. 2.0*{unit}*W) RETURN
      {NAME} = W
      IF (X .LT. 1.0) {NAME} = -W
      RETURN
      END
