C     THE ARCTANGENT, FROM THE NEAREST OF 0, PI/4 AND PI/2.
      FUNCTION {NAME}(X)
      IMPLICIT {FLOAT} (A-H,O-Z)
      R = {ABS}(X)
      BASE = 0.0
      IF (R .LT. 0.4140625) GO TO 20
      IF (R .LT. 2.4140625) GO TO 10
      BASE = {pi/2}
      R = -1.0/R
      GO TO 20
   10 BASE = {pi/4}
      R = ((R - 0.5) - 0.5)/(R + 1.0)
   20 Z = R*R
      IF (Z .LT. {2^-p}) GO TO 30
      {polynomial P atan Z}
      R = R + R*Z*P
   30 {NAME} = BASE + R
      IF (X .LT. 0.0) {NAME} = -{NAME}
      RETURN
      END
