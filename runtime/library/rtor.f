C     X**Y.
      FUNCTION {NAME}(X, Y)
      IMPLICIT {FLOAT} (A-H,O-Z)
      IF ({ABS}(Y) .GT. {2^30}) GO TO 10
      N = Y
      T = N
      IF (T .NE. Y) GO TO 10
      {NAME} = {RTOI}(X, N)
      RETURN
   10 IF (X .LT. 0.0) {fail NegativeBase X}
      IF (X .EQ. 0.0 .AND. Y .LT. 0.0) {fail ZeroBase Y}
      {NAME} = 0.0
      IF (X .EQ. 0.0) RETURN
      IF (Y .EQ. 0.5) {NAME} = {SQRT}(X)
      IF (Y .NE. 0.5) {NAME} = {POW}(X, Y)
      RETURN
      END
