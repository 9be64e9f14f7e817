C     oldiron: --target s370
      PROGRAM BITS
      END
          IDENT  KOUNT
          ENTRY  KOUNT
KOUNT     PS
          END
