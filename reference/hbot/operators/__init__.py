"""Matrix-free operators of Sections 5.2 and 5.3.

An image is a vector of stacked columns, as MATLAB's X(:) is: use `order="F"` to ravel and reshape.
"""

from hbot.operators.blur import gaussian_kernel, periodic_blur
from hbot.operators.framelets import framelet
from hbot.operators.wavelets import wavelet

__all__ = ["framelet", "gaussian_kernel", "periodic_blur", "wavelet"]
