C     Z**N, BY SQUARING.
      FUNCTION {NAME}(Z, N)
      IMPLICIT {FLOAT} (A-H,O-Y), {COMPLEX} (Z)
      {COMPLEX} {NAME}, {CDIV}
      T = N
      IF (N .LE. 0 .AND. {RE}(Z) .EQ. 0.0 .AND. {IM}(Z) .EQ. 0.0) {fail ZeroBase T}
      ZP = {CMPLX}({1}, {0})
      ZB = Z
      IF (N .LT. 0) ZB = {CDIV}(ZP, Z)
      K = IABS(N)
   10 IF (AND(K, 1) .NE. 0) ZP = ZP*ZB
      K = K/2
      {NAME} = ZP
      IF (K .EQ. 0) RETURN
      ZB = ZB*ZB
      GO TO 10
      END
