from .case import Case
from .components import Generator, Line
from .errors import *
from .files.load import load
from .files.save import save
