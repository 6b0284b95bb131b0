# Letting other threads run during a loop that may be long or short. `with nogil` is for those that are
# always long: beside a busy thread, it takes longer to get the GIL back than a short loop lasts.

from cpython.pystate cimport PyThreadState

cdef extern from "Python.h":
    PyThreadState* PyEval_SaveThread()
    void PyEval_RestoreThread(PyThreadState* state) nogil

ctypedef PyThreadState* Release  # NULL if the GIL was kept


# `steps` is the work ahead, in units of a tenth of a microsecond or so.
# Nothing may touch Python, raise or return until take_back.
cdef inline Release release_for(double steps) noexcept:
    return PyEval_SaveThread() if steps > 1000 else NULL


cdef inline void take_back(Release release) noexcept nogil:
    if release != NULL:
        PyEval_RestoreThread(release)
