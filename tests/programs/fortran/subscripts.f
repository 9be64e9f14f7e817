C     ANY EXPRESSION, FEWER SUBSCRIPTS OR NONE, AND STORAGE BY COLUMNS.
      DIMENSION M(2,3,2), IX(3)
      DATA IX /3,1,2/
      DO 1 I = 1, 12
    1 M(I) = 10*I
      X = 2.9 $ I = 1
      PRINT 2, M(2,1,1), M(1,2,1), M(1,1,2), M(2,3), M(X), M+0
      PRINT 2, M(I+1,3*I-1,2*I), M(IX(IX(1)),IX(I)), M(MOD(7,4)**2)
      M = 5
      PRINT 2, M(1,1,1), M(2,1,1)
    2 FORMAT (1X,6I4)
      END
