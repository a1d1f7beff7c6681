LDmicro0.2
CYCLE=10000

PROGRAM
RUNG
    COMMENT Start seals in. Stop, an open lid or the end of the batch breaks the seal.
END
RUNG
    PARALLEL
        CONTACTS Xstart 0
        CONTACTS Rrun 0
    END
    CONTACTS Xstop 1
    CONTACTS Xlid_open 1
    CONTACTS Rdone 1
    COIL Rrun 0 0 0
END
RUNG
    CONTACTS Rrun 0
    PARALLEL
        SERIES
            CONTACTS Xfull 1
            COIL Yfill 0 0 0
        END
        SERIES
            CONTACTS Xfull 0
            TON Tmix 600000000 0
            COIL Rdone 0 0 0
        END
    END
END
RUNG
    COMMENT The fault: the stirrer runs on for 5 s, even with the lid open.
END
RUNG
    CONTACTS Rrun 0
    CONTACTS Xfull 0
    TOF Trun_on 5000000 0
    COIL Ystirrer 0 0 0
END
RUNG
    CONTACTS Rdone 0
    COIL Ydrain 0 1 0
END
RUNG
    CONTACTS Xempty 0
    COIL Ydrain 0 0 1
END
