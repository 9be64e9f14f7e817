C     THE SINE, OR THE COSINE.
      FUNCTION {NAME}(Z)
      IMPLICIT {FLOAT} (A-H,O-Y), {COMPLEX} (Z)
      {COMPLEX} {NAME}
      {include times}
      X = {RE}(Z)
      Y = {IM}(Z)
      S = {SIN}(X)
      C = {COS}(X)
      CH = {COSH}(Y)
      SH = {SINH}(Y)
      IF ({SECOND}) {NAME} = {CMPLX}(TIMES(C, CH), -TIMES(S, SH))
      IF (.NOT. {SECOND}) {NAME} = {CMPLX}(TIMES(S, CH), TIMES(C, SH))
      RETURN
      END
