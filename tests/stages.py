"""The stages of a recovery one by one, in this process."""

import pickle

import symmetry
from construction_graph.checking import check
from construction_graph.design.design import dimension
from construction_graph.design.style import ROUNDED
from construction_graph.features.original import mesh_of
from construction_graph.features.recognition import recognise
from construction_graph.search.search import Search


def recognised(shape):
    analysis = symmetry.analyse(shape)
    return recognise(analysis, lambda: mesh_of(analysis.part))


def searched(shape):
    return next(iter(Search(recognised(shape), "designer", lambda: None)))


def dimensioned(shape, style=ROUNDED):
    return dimension(searched(shape), style)


def checked(design, original, refused=()):
    return check.check((0, pickle.dumps(original)), design, frozenset(refused), as_variant=False)


def through_pickle(value):
    return pickle.loads(pickle.dumps(value))
