C     THE ANGLE OF THE POINT (X, Y).
      FUNCTION {NAME}(Y, X)
      IMPLICIT {FLOAT} (A-H,O-Z)
      A = {ABS}(Y)
      B = {ABS}(X)
      IF (A .GT. B) GO TO 10
      IF (B .EQ. 0.0) {fail Origin X}
      T = {ATAN}(A/B)
      IF (X .LT. 0.0) T = {pi} - T
      GO TO 20
   10 T = {pi/2} - {ATAN}(X/A)
   20 IF (Y .LT. 0.0) T = -T
      {NAME} = T
      RETURN
      END
