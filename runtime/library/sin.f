C     THE SINE, OR THE COSINE, WHICH IS A RIGHT ANGLE FURTHER ON.
      FUNCTION {NAME}(X)
      IMPLICIT {FLOAT} (A-H,O-Z)
      REAL TOP
      {include quadrant}
      IF ({SECOND}) N = N + 1
      IF (AND(N, 1) .NE. 0) GO TO 10
      Y = R
      IF (Z .LT. {2^-p}) GO TO 20
      {polynomial P sin Z}
      Y = R + R*Z*P
      GO TO 20
   10 Y = 1.0
      IF (Z .LT. {2^-p}) GO TO 20
      {polynomial P cos Z}
      Y = 1.0 + Z*P
   20 IF (AND(N, 2) .NE. 0) Y = -Y
      IF (.NOT. {SECOND} .AND. X .LT. 0.0) Y = -Y
      {NAME} = Y
      RETURN
      END
