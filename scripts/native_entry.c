/* The way into the library of compiled modules, for slsolver/commands/native.py.
 *
 * mypyc would make a library of its own for each module, only to call one function of the shared
 * one, and opening those takes longer than an easy proof. build_native.py defines SOURCES.
 */
#include <Python.h>

static PyObject *initialise(PyObject *self, PyObject *capsule)
{
    void *function = PyCapsule_GetPointer(capsule, PyCapsule_GetName(capsule));
    return function ? ((PyObject *(*)(void))function)() : NULL;
}

#ifdef __linux__
#include <malloc.h>
#include <sys/mman.h>

/* Python takes its memory in arenas of half a huge page. One fault then does for 512. */
#define HUGE_PAGE ((size_t)2 << 20)
static PyObjectArenaAllocator usual;
static char *spare_half;

static void *allocate_arena(void *context, size_t size)
{
    char *start = spare_half;
    if (2 * size != HUGE_PAGE)
        return usual.alloc(context, size);
    spare_half = NULL;
    if (start)
        return start;
    start = mmap(NULL, 2 * HUGE_PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (start == MAP_FAILED)
        return NULL;
    size_t before = -(size_t)start % HUGE_PAGE;
    if (before)
        munmap(start, before);
    munmap(start + before + HUGE_PAGE, HUGE_PAGE - before);
    madvise(start + before, HUGE_PAGE, MADV_HUGEPAGE);
    spare_half = start + before + size;
    return start + before;
}
#endif

static PyObject *use_huge_pages(PyObject *self, PyObject *nothing)
{
#ifdef __linux__
    if (!usual.alloc) { /* Python's own way to free an arena is munmap, which suits these too */
        PyObject_GetArenaAllocator(&usual);
        PyObject_SetArenaAllocator(&(PyObjectArenaAllocator){usual.ctx, allocate_arena, usual.free});
    }
#ifdef M_TOP_PAD
    mallopt(M_TOP_PAD, HUGE_PAGE); /* or a thread's heap grows by a system call for each page */
#endif
#endif
    Py_RETURN_NONE;
}

static PyMethodDef methods[] = {
    {"use_huge_pages", use_huge_pages, METH_NOARGS, "From now on, where the system has them."},
    {"initialise", initialise, METH_O, "The module that one of mypyc's capsules stands for."},
    {NULL},
};

static PyModuleDef definition = {PyModuleDef_HEAD_INIT, "slsolver.native", NULL, -1, methods};

PyMODINIT_FUNC PyInit_native(void)
{
    PyObject *module = PyModule_Create(&definition);
    if (module && PyModule_AddStringConstant(module, "sources", SOURCES) < 0)
        Py_CLEAR(module);
    return module;
}
