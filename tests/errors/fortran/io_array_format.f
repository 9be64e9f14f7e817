      DIMENSION FMT(2)
      DATA FMT /10H(1X,I5,Q4), 1H /
      PRINT FMT, 1
      END
