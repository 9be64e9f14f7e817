C     THE WHOLE PART, WHICH MAY BE BEYOND EVERY INTEGER.
      FUNCTION {NAME}(X)
      IMPLICIT {FLOAT} (A-H,O-Z)
      R = {ABS}(X)
      IF (R .GE. {2^28}) GO TO 10
      I = X
      {NAME} = I
      RETURN
   10 {NAME} = X
      IF (R*{2^-p} .GE. 1.0) RETURN
C     TAKE OFF 28 BITS AT A TIME, FROM THE LEFT.
      W = 0.0
      UP = {2^84}
      DOWN = {2^-84}
      DO 20 K = 1, 4
      I = R*DOWN
      T = I
      W = W + T*UP
      R = R - T*UP
      UP = UP*{2^-28}
   20 DOWN = DOWN*{2^28}
      {NAME} = W
      IF (X .LT. 0.0) {NAME} = -W
      RETURN
      END
