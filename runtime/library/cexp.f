      FUNCTION {NAME}(Z)
      IMPLICIT {FLOAT} (A-H,O-Y), {COMPLEX} (Z)
      {COMPLEX} {NAME}
      {include times}
      E = {EXP}({RE}(Z))
      Y = {IM}(Z)
      {NAME} = {CMPLX}(TIMES(E, {COS}(Y)), TIMES(E, {SIN}(Y)))
      RETURN
      END
