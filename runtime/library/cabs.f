C     THE MODULUS, SCALED SO THAT THE SQUARES STAY IN RANGE.
      FUNCTION {NAME}(Z)
      IMPLICIT {FLOAT} (A-H,O-Y), {COMPLEX} (Z)
      A = {ABS}({RE}(Z))
      B = {ABS}({IM}(Z))
      IF (A .NE. 0.0 .AND. B .NE. 0.0) GO TO 5
      {NAME} = A + B
      RETURN
    5 S = 1.0
   10 IF (A .LT. {2^32} .AND. B .LT. {2^32}) GO TO 20
      A = A*{2^-32}
      B = B*{2^-32}
      S = S*{2^32}
      GO TO 10
   20 IF (A .GT. {2^-32} .OR. B .GT. {2^-32} .OR. S .EQ. 0.0) GO TO 30
      A = A*{2^32}
      B = B*{2^32}
      S = S*{2^-32}
      GO TO 20
   30 {NAME} = {SQRT}(A*A + B*B)*S
      RETURN
      END
