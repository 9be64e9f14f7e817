* oldiron: --target s370
FIRST    CSECT
         LOAD  1,VALUE
         L     1,VALUE
         USING *,12
         LR    1,16
         B     AWAY
VALUE    DS    F
VALUE    DS    F
         MACRO
         MEND
         END
