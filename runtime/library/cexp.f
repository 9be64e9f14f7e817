      FUNCTION {NAME}(Z)
      IMPLICIT {FLOAT} (A-H,O-Y), {COMPLEX} (Z)
      {COMPLEX} {NAME}
      E = {EXP}({RE}(Z))
      Y = {IM}(Z)
      {NAME} = {CMPLX}(E*{COS}(Y), E*{SIN}(Y))
      RETURN
      END
