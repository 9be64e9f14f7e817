C     oldiron: --interpret
      PROGRAM BITS
      END
          IDENT  KOUNT
          ENTRY  KOUNT
KOUNT     PS
          END
