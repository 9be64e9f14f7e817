C     Z/ZD.  THE PLAIN FORMULA IS EXACT FOR SMALL WHOLE NUMBERS, AND
C     SMITH'S SERVES WHERE ITS PRODUCTS MIGHT LEAVE THE RANGE.
      FUNCTION {NAME}(Z, ZD)
      IMPLICIT {FLOAT} (A-H,O-Y), {COMPLEX} (Z)
      {COMPLEX} {NAME}
      LOGICAL PLAIN
      PLAIN(U) = U .LT. {2^32} .AND. U .GT. {2^-32}
      SIZE(U, V) = 0.5*{ABS}(U) + 0.5*{ABS}(V)
      {include times}
      A = {RE}(Z)
      B = {IM}(Z)
      C = {RE}(ZD)
      D = {IM}(ZD)
      IF (C .EQ. 0.0 .AND. D .EQ. 0.0) {fail ComplexDivisor C}
      IF (D .EQ. 0.0 .OR. C .EQ. 0.0) GO TO 10
      IF (.NOT. (PLAIN(SIZE(A, B)) .AND. PLAIN(SIZE(C, D)))) GO TO 10
      T = TIMES(C, C) + TIMES(D, D)
      X = TIMES(A, C) + TIMES(B, D)
      Y = TIMES(B, C) - TIMES(A, D)
      GO TO 30
   10 IF ({ABS}(C) .LT. {ABS}(D)) GO TO 20
      R = D/C
      T = C + D*R
      X = A + B*R
      Y = B - A*R
      GO TO 30
   20 R = C/D
      T = D + C*R
      X = A*R + B
      Y = B*R - A
   30 {NAME} = {CMPLX}(OVER(X, T), OVER(Y, T))
      RETURN
      END
