C     THE TANGENT, OR THE COTANGENT.
      FUNCTION {NAME}(X)
      IMPLICIT {FLOAT} (A-H,O-Z)
      REAL TOP
      {include times}
      IF ({SECOND} .AND. X .EQ. 0.0) {fail Pole X}
      {include quadrant}
      S = R
      C = 1.0
      IF (Z .LT. {2^-p}) GO TO 10
      {polynomial P sin Z}
      S = R + R*Z*P
      {polynomial P cos Z}
      C = 1.0 + TIMES(TIMES(R, R), P)
   10 IF (AND(N, 1) .NE. 0) S = -S
      IF (X .LT. 0.0) S = -S
      IF ({SECOND}) N = N + 1
      IF (AND(N, 1) .EQ. 0) {NAME} = OVER(S, C)
      IF (AND(N, 1) .NE. 0) {NAME} = OVER(C, S)
      RETURN
      END
