C     EBCDIC AND THE GE'S CODE HAVE GAPS AMONG THE LETTERS.
      X = 1./3.
C     BLAME character-set
      N = 1RZ - 1RA + 1
      PRINT 1, X, N
    1 FORMAT (1X,F5.2,I4)
      END
