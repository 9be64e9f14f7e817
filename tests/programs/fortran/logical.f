C     RELATIONS AND LOGICAL OPERATORS. ANY NEGATIVE WORD IS TRUE.
      LOGICAL T, F, L, M
      COMPLEX C
      EQUIVALENCE (L,N)
      DATA T, F /.T., .F./
      C = (1.,2.) $ I = 0
      PRINT 1, 1.LT.1.5, 2.D0.GE.2, 1.EQ.2, 3..NE.3, -0.EQ.0, 2.LE.1
      PRINT 1, C.EQ.(1.,2.), C.EQ.1., C.NE.1., C.GE.1., C.GT.(1.,0.)
      PRINT 1, T.O.T.A.F, .N.T.O.T, .N.(T.O.T), T.AND..NOT.F, .N.1.GT.2
      N = -5 $ M = L $ PRINT 1, M, .NOT.L
      N = 5 $ PRINT 1, L
      L = M = I.NE.0 .AND. 1/I.GT.0
      PRINT 1, L, M
    1 FORMAT (1X,6L2)
      END
