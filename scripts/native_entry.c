/* The way into the library of compiled modules, for slsolver/commands/loader.py.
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

static PyMethodDef methods[] = {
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
