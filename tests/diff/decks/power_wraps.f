C     THE LIBRARY DOES THE ARITHMETIC, AND THE CALLER ANSWERS FOR IT.
      N = 34
      X = SQRT(2.)
C     BLAME word-size
      M = 2**N
      Y = X*FLOAT(M)/1.E10
      PRINT 1, X, Y
    1 FORMAT (1X,2F8.2)
      END
