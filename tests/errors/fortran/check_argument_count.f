C     oldiron: --check
      EXTERNAL S
      CALL APPLY (S)
      END
      SUBROUTINE APPLY (ANY)
      CALL ANY (1)
      END
      SUBROUTINE S (I,X)
      END
