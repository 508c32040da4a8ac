"""The abbreviations on the page. Each explains itself on a tap or a hover, and in the help."""

TERMS = {
    "MMSE": "Minimum mean square error: the best filter, with one free weight for each element.",
    "TMMSE": "Tensor MMSE: a row filter times a column filter, each tuned to the other in turn.",
    "KMMSE": "Kronecker MMSE: a row filter times a column filter, designed from one row and one "
    "column alone.",
    "MVDR": "Minimum variance, distortionless response: the least output power that keeps the gain "
    "in one direction.",
    "SNR": "Signal-to-noise ratio, at one element.",
    "SINR": "Signal to interference-plus-noise ratio, at the output. Higher is better.",
    "Below MMSE": "MMSE's SINR minus a method's. MMSE itself can fall short too.",
    "BER": "Bit error ratio: the share of bits decided wrongly. Lower is better.",
    "Flops": "Floating-point operations: the arithmetic that designing the filter takes.",
}
