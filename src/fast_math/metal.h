// As much of Metal's library as naga's MSL needs, in C++, and a dispatch on one thread.

#ifndef __FAST_MATH__
#error "this is only of use under fast math"
#endif
static_assert(sizeof(1.0) == 4, "MSL's literals are floats");

#define kernel static
#define device
#define thread
#define threadgroup
#define constant const
#define INLINE inline __attribute__((always_inline))

namespace metal {

using uint = unsigned;

template <class T, int N> struct Lanes;
template <class T> struct Lanes<T, 2> { T x, y; };
template <class T> struct Lanes<T, 3> { T x, y, z; };
template <class T> struct Lanes<T, 4> { T x, y, z, w; };

template <class T, int N> struct vec : Lanes<T, N> {
    vec() = default;
    INLINE vec(T all) { for (int i = 0; i < N; i++) (*this)[i] = all; }
    template <class U> INLINE explicit vec(vec<U, N> other) { put(0, other); }
    template <class A, class B, class... C> INLINE vec(A a, B b, C... c) {
        int at = put(put(0, a), b);
        ((at = put(at, c)), ...);
    }

    INLINE T &operator[](int i) { return (&this->x)[i]; }
    INLINE T operator[](int i) const { return (&this->x)[i]; }
    template <int... I> INLINE vec<T, sizeof...(I)> swizzle() const { return {(*this)[I]...}; }

    template <class U> INLINE int put(int at, U one) { return (*this)[at] = T(one), at + 1; }
    template <class U, int M> INLINE int put(int at, vec<U, M> part) {
        for (int i = 0; i < M; i++) (*this)[at + i] = T(part[i]);
        return at + M;
    }
};

#define VECTORS(T) using T##2 = vec<T, 2>; using T##3 = vec<T, 3>; using T##4 = vec<T, 4>;
VECTORS(float) VECTORS(int) VECTORS(uint) VECTORS(bool)
using packed_uint3 = uint3;

// An argument of this type takes no part in deduction, so a scalar may stand for a vector.
template <class T> struct Same { using Type = T; };
template <class T> using Like = typename Same<T>::Type;

#define GENERIC template <class T, int N> INLINE
#define V vec<T, N>
#define EACH(R, lane) { vec<R, N> r; for (int i = 0; i < N; i++) r[i] = lane; return r; }

#define OPERATOR(R, op) \
    GENERIC vec<R, N> operator op(V a, Like<V> b) EACH(R, a[i] op b[i]) \
    GENERIC vec<R, N> operator op(Like<T> a, V b) EACH(R, a op b[i])
OPERATOR(T, +) OPERATOR(T, -) OPERATOR(T, *) OPERATOR(T, /)
OPERATOR(T, &) OPERATOR(T, |) OPERATOR(T, <<) OPERATOR(T, >>)
OPERATOR(bool, <) OPERATOR(bool, <=) OPERATOR(bool, >) OPERATOR(bool, >=)
OPERATOR(bool, ==) OPERATOR(bool, !=)
GENERIC V operator-(V a) EACH(T, -a[i])
GENERIC V operator~(V a) EACH(T, ~a[i])
GENERIC void operator-=(V &a, V b) { a = a - b; }

#define FUNCTION(name, value) \
    INLINE float name(float x) { return value; } \
    GENERIC V name(V a) EACH(T, name(a[i]))
FUNCTION(abs, __builtin_fabsf(x))
FUNCTION(floor, __builtin_floorf(x))
FUNCTION(rint, __builtin_rintf(x))
FUNCTION(sign, float(x > 0) - float(x < 0))
FUNCTION(saturate, __builtin_fminf(__builtin_fmaxf(x, 0), 1))
FUNCTION(sqrt, __builtin_sqrtf(x))
FUNCTION(rsqrt, 1 / sqrt(x))
FUNCTION(exp2, __builtin_exp2f(x))
FUNCTION(log2, __builtin_log2f(x))
FUNCTION(exp, exp2(x * 1.442695041))
FUNCTION(log, log2(x) * 0.693147181)

template <class T> INLINE T pow(T x, T y) { return exp2(y * log2(x)); }
template <class T, class W> INLINE T mix(T a, T b, W weight) { return a + (b - a) * weight; }

INLINE float min(float a, float b) { return __builtin_fminf(a, b); }
INLINE float max(float a, float b) { return __builtin_fmaxf(a, b); }
template <class T> INLINE T min(T a, T b) { return a < b ? a : b; }
template <class T> INLINE T max(T a, T b) { return a < b ? b : a; }
GENERIC V min(V a, V b) EACH(T, min(a[i], b[i]))
GENERIC V max(V a, V b) EACH(T, max(a[i], b[i]))
template <class T> INLINE T clamp(T x, Like<T> low, Like<T> high) { return min(max(x, low), high); }

template <class T> INLINE T select(T no, T yes, bool which) { return which ? yes : no; }
GENERIC V select(V no, Like<V> yes, vec<bool, N> which) EACH(T, which[i] ? yes[i] : no[i])

#define FOLD(lane, op) { T r = lane(0); for (int i = 1; i < N; i++) r = r op lane(i); return r; }
#define LANE(i) a[i]
#define PRODUCT(i) a[i] * b[i]
GENERIC T any(V a) FOLD(LANE, |)
GENERIC T all(V a) FOLD(LANE, &)
GENERIC T dot(V a, V b) FOLD(PRODUCT, +)

struct float3x3 {
    float3 a, b, c;
    INLINE float3x3(float3 a, float3 b, float3 c) : a(a), b(b), c(c) {}
};
INLINE float3 operator*(float3 v, float3x3 m) { return {dot(v, m.a), dot(v, m.b), dot(v, m.c)}; }

enum class mem_flags { mem_threadgroup };
INLINE void threadgroup_barrier(mem_flags) {}
#undef V

} // namespace metal

using metal::uint2;
using metal::uint3;

template <class To, class From> INLINE To as_type(From from) { return __builtin_bit_cast(To, from); }

extern "C" {
long read(int, void *, unsigned long);
long write(int, const void *, unsigned long);
void *malloc(unsigned long);
int atoi(const char *);
}

static struct Bound {
    char *bytes;
    unsigned length;
    template <class T> operator T &() { return *(T *)bytes; }
} bound[6], shared = {(char *)malloc(1 << 14)};

template <class Call> static bool transfer(Call call, int file, char *bytes, long left) {
    for (long done; left > 0; bytes += done, left -= done) {
        if ((done = call(file, bytes, left)) <= 0) return false;
    }
    return true;
}

// Standard input has each binding's index, length and bytes, and the arguments count workgroups.
// The output's bytes go to standard output.
//
// Nothing waits at a barrier. Instead a workgroup runs for several `turns`, each of which gets
// the workgroup's memory right for one more barrier, and writes over the output of the last.
static int dispatch(char **arguments, unsigned across, unsigned down, int turns, void (*invoke)(uint3)) {
    for (unsigned head[2]; transfer(read, 0, (char *)head, sizeof head);) {
        bound[head[0]] = {(char *)malloc(head[1]), head[1]};
        if (!transfer(read, 0, bound[head[0]].bytes, head[1])) return 1;
    }
    unsigned width = across * atoi(arguments[1]), height = down * atoi(arguments[2]);
    for (unsigned top = 0; top < height; top += down) {
        for (unsigned left = 0; left < width; left += across) {
            for (unsigned i = 0; i < turns * across * down; i++) {
                invoke({left + i % across, top + i / across % down, 0u});
            }
        }
    }
    return !transfer(write, 1, bound[1].bytes, bound[1].length);
}
