// Types and launch conventions of every kernel. The host defines:
//   DOUBLE  1 for double precision, 0 for single
//   WIDTH   the lanes of a vreal: the processor's vector width, or 1 on a GPU, whose work-items are its lanes
//   GROUP   the work-group size

#define PASTE_(a, b) a##b
#define PASTE(a, b) PASTE_(a, b)

#if DOUBLE
#pragma OPENCL EXTENSION cl_khr_fp64 : enable
#define REAL double
#define BITS long
#define R(literal) literal
#define REAL_EPSILON DBL_EPSILON
#else
#define REAL float
#define BITS int
#define R(literal) literal##f
#define REAL_EPSILON FLT_EPSILON
#endif

#if WIDTH == 1
#define VECTOR(type) type
#define load_lanes(from) (*(from))
#define store_lanes(value, to) (*(to) = (value))
#define any_lane(condition) (condition)
#else
#define VECTOR(type) PASTE(type, WIDTH)
#define load_lanes(from) PASTE(vload, WIDTH)(0, from)
#define store_lanes(value, to) PASTE(vstore, WIDTH)(value, 0, to)
#define any_lane(condition) any(condition)
#endif

typedef REAL real;
typedef VECTOR(REAL) vreal;
typedef VECTOR(BITS) vbits; // integers as wide as a real
#define as_vreal PASTE(as_, VECTOR(REAL))
#define as_vbits PASTE(as_, VECTOR(BITS))

// A wide is a number that the host knows to double precision. In single precision it is a float and that float's
// rounding error, so that the difference of two close coordinates is as accurate as a float can be.
#if DOUBLE
typedef double wide;
#define difference(a, b) ((a) - (b))
#else
typedef float2 wide;
#define difference(a, b) (((a).x - (b).x) + ((a).y - (b).y))
#endif

// LLVM splits 64-byte vectors in two unless a function asks for them.
#define WHOLE_VECTORS
#if defined(__has_attribute) && WIDTH * (4 + 4 * DOUBLE) == 64
#if __has_attribute(min_vector_width)
#undef WHOLE_VECTORS
#define WHOLE_VECTORS __attribute__((min_vector_width(512)))
#endif
#endif

// OpenCL's own prefetch does nothing on PoCL.
#if WIDTH > 1 && defined(POCL_DEVICE_ADDRESS_BITS)
#define FETCH_AHEAD(pointer) __builtin_prefetch((const void *)(size_t)(pointer))
#else
#define FETCH_AHEAD(pointer)
#endif

#define INLINE static inline __attribute__((always_inline))
#define OUTLINE static WHOLE_VECTORS // for a long function with several callers

// The host cuts a long launch into parts. A kernel is declared as KERNEL name(FIRST_ITEM, ...), and ITEM is the
// work-item's number in the whole launch. Items are rounded up to whole groups, so compare ITEM with a count.
#define KERNEL __kernel __attribute__((reqd_work_group_size(GROUP, 1, 1))) WHOLE_VECTORS void
#define FIRST_ITEM const int first_item
#define ITEM (first_item + (int)get_global_id(0))
