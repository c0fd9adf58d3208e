// Compiles HLSL as wgpu does. Each line of the input names a file, an entry point and a profile.
// Times are the processor's, so that other work on the machine counts for little.

#define COBJMACROS
#include <d3dcompiler.h>
#include <stdio.h>
#include <windows.h>

static double seconds(void) {
    ULONGLONG created, ended, system, user;
    GetProcessTimes(GetCurrentProcess(), (FILETIME *)&created, (FILETIME *)&ended,
                    (FILETIME *)&system, (FILETIME *)&user);
    return (system + user) * 1e-7;
}

int main(void) {
    static char source[1 << 20], file[256], entry[256], profile[256], slowest[600];
    int count = 0, refused = 0;
    double longest = 0;
    while (scanf("%255s %255s %255s", file, entry, profile) == 3) {
        FILE *text = fopen(file, "rb");
        if (!text) return perror(file), 1;
        size_t length = fread(source, 1, sizeof source, text);
        fclose(text);

        ID3DBlob *code = NULL, *messages = NULL;
        double start = seconds();
        HRESULT result = D3DCompile(source, length, file, NULL, NULL, entry, profile,
                                    D3DCOMPILE_ENABLE_STRICTNESS, 0, &code, &messages);
        double taken = seconds() - start;
        printf("%6.2f s  %s  %s%s\n", taken, file, entry, FAILED(result) ? "  REFUSED" : "");
        if (FAILED(result) && messages) puts(ID3D10Blob_GetBufferPointer(messages));
        fflush(stdout);
        if (taken > longest) longest = taken, sprintf(slowest, "%s in %s", entry, file);
        count++, refused += FAILED(result);
    }
    printf("FXC refused %d of %d entry points. The slowest took %.2f s: %s\n", refused, count,
           longest, slowest);
    return refused || !count;
}
