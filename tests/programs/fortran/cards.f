C     COMMENTS, CONTINUATIONS, BLANKS AND THE STATEMENT SEPARATOR.      CARD0010
*     A STAR COMMENT                                                    CARD0020
$     A DOLLAR COMMENT                                                  CARD0030
      P R O G R A M  CARDS                                              CARD0040
      INTE GER SEVENCH                                                  CARD0050
     0SEVEN CH = 1 2                                                    CARD0060
C     A COMMENT BETWEEN CONTINUATIONS                                   CARD0070
     1  3 $ J = 4 $ K = 5                                               CARD0080
      GO TO 0 07                                                        CARD0090
      J = 0                                                             CARD0100
 0 7  PRINT 1, SEVENCH, J, K                                            CARD0110
      IF (J .EQ. 0) J = 8 $ K = 9                                       CARD0120

     +IF (K .EQ. 9) L = 6
      DO 2 I = 1.5
      IF = 3 $ GOTO1 = 4. $ READ = 5.
      PRINT 1, J, K, L, INT(DO2I*2.), IF, INT(GOTO1+READ)
      M = 1 +

     +    2
      PRINT 1, M
      PRINT 3
    3 FORMAT (61H A HOLLERITH COUNT TAKES IN A SHORT CARD
     +END OF)
    1 FORMAT (1X,6I4)
      E N D
