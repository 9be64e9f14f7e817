C     ONLY EBCDIC HAS BRACES.
C     BLAME character-set
      DATA K /1H{/
      PRINT 1, K
    1 FORMAT (1X,A1)
      END
