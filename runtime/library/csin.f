C     THE SINE, OR THE COSINE.
      FUNCTION {NAME}(Z)
      IMPLICIT {FLOAT} (A-H,O-Y), {COMPLEX} (Z)
      {COMPLEX} {NAME}
      X = {RE}(Z)
      Y = {IM}(Z)
      S = {SIN}(X)
      C = {COS}(X)
      IF ({SECOND}) {NAME} = {CMPLX}(C*{COSH}(Y), -S*{SINH}(Y))
      IF (.NOT. {SECOND}) {NAME} = {CMPLX}(S*{COSH}(Y), C*{SINH}(Y))
      RETURN
      END
