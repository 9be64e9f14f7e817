C     PRECEDENCE, MIXED MODES AND POWERS.
      COMPLEX C, Z
      DOUBLE PRECISION D
      I = 7 $ J = 2 $ X = 2. $ D = 4.D0 $ C = (1.,2.) $ N = -1
      PRINT 1, -J**2, I/J*J, -I/J, I-J-1, J**I, J**N, N**I, J**3**2
      PRINT 2, I/J*X, X*I/J, X**N, X**10, D**.5, J**X, D**N, I+D
      Z = C*C
      PRINT 2, Z, Z/C, C+J, X*C
      PRINT 2, C/X, 5/C, C**3, C-D
      PRINT 2, C**N, -C, J**(2.,0.)
    1 FORMAT (1X,8I5)
    2 FORMAT (1X,8F8.2)
      END
