C     oldiron: --target s370
      X = 1.5E100
      PRINT 1, X
    1 FORMAT (E12.4)
      END
