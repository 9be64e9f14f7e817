C     oldiron: --check
      CALL S (1,2)
      END
      SUBROUTINE S (I,X)
      END
