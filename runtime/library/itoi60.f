C     I**N UNDER THE 6600'S MODEL, WHOSE PRODUCTS STOP AT 48 BITS.  A
C     LARGER POWER, SUCH AS 2**58, IS MADE BY ADDING.
      INTEGER FUNCTION {NAME}(I, N)
      IF (I .EQ. 0 .AND. N .LE. 0) {fail ZeroBase FLOAT(N)}
      J = IABS(I)
      M = IABS(N)
      K = 1
      IF (J .EQ. 1 .OR. N .EQ. 0) GO TO 40
      {NAME} = 0
      IF (N .LT. 0 .OR. J .EQ. 0) RETURN
      K = J
      IF (N .EQ. 1) GO TO 40
      IF (J .GE. 1073741824) {fail PowerOverflow FLOAT(I)}
      DO 30 L = 2, M
      IF (K .GE. 16777216 .OR. J .GE. 16777216) GO TO 10
      K = K*J
      GO TO 30
C     ADD UP THE DOUBLES OF K THAT THE BITS OF J CALL FOR.
   10 KK = K
      JJ = J
      K = 0
   20 IF (AND(JJ, 1) .NE. 0) K = K + KK
      IF (K .LT. 0 .OR. KK .LT. 0) {fail PowerOverflow FLOAT(I)}
      JJ = JJ/2
      KK = KK + KK
      IF (JJ .NE. 0) GO TO 20
   30 CONTINUE
   40 IF (I .LT. 0 .AND. AND(M, 1) .NE. 0) K = -K
      {NAME} = K
      RETURN
      END
