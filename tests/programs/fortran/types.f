C     TYPE STATEMENTS, AND ASSIGNMENT BETWEEN EVERY PAIR OF TYPES.
      TYPE INTEGER A
      TYPE DOUBLE D
      DOUBLE E
      TYPE DOUBLE PRECISION F
      TYPE COMPLEX C, Z
      TYPE LOGICAL L
      TYPE REAL N
      INTEGER LAST
      REAL LAST
      C = (2.75,-1.5)
      A = C $ N = C $ D = C
      PRINT 1, A, N, D
      E = -7.5D0
      A = E $ N = E $ Z = E
      PRINT 1, A, N, Z
      A = 3
      N = A $ F = A $ Z = A
      PRINT 1, A, N, F, Z
      LAST = .5
      A = LAST $ D = LAST $ Z = LAST
      PRINT 1, A, LAST, D, Z
      L = .T.
      PRINT 2, L, .F.
    1 FORMAT (1X,I3,4F7.2)
    2 FORMAT (1X,2L2)
      END
