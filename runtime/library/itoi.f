C     I**N, WHICH WRAPS AS A PRODUCT DOES.
      INTEGER FUNCTION {NAME}(I, N)
      IF (I .EQ. 0 .AND. N .LE. 0) {fail ZeroBase FLOAT(N)}
      {NAME} = 0
      IF (N .LT. 0 .AND. IABS(I) .NE. 1) RETURN
      {NAME} = 1
      J = I
      K = IABS(N)
   10 IF (AND(K, 1) .NE. 0) {NAME} = {NAME}*J
      K = K/2
      IF (K .EQ. 0) RETURN
      J = J*J
      GO TO 10
      END
