C     oldiron: --target cdc6600
      PROGRAM BITS
      COMMON /TALLY/ CALLS
      INTEGER CALLS
      IDENT X = 5
      PRINT 10, KOUNT(255), KOUNT(IDENTX), KOUNT(-1), CALLS
   10 FORMAT (4I4)
      END
          IDENT  KOUNT
* THE ONE BITS IN THE ARGUMENT
          ENTRY  KOUNT
          USE    /TALLY/
CALLS     BSS    1
          USE    *
KOUNT     PS
          SA2    X1
          SA3    CALLS
          CX6    X2
          SX7    X3+1
          SA7    A3
          EQ     KOUNT
          END
      SUBROUTINE AFTER
      END
