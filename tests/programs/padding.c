// Built against each released header: the library reads none of the caller's padding, writes nothing past a
// struct, and strides arrays by the caller's size.

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sward.h>

#define EXPECT(truth) ((truth) ? (void)0 : (fprintf(stderr, "line %d: %s (%s)\n", __LINE__, #truth, sward_last_error()), exit(1)))
#define OK(call) EXPECT((call) == SWARD_SUCCESS)

// As a float this is a NaN, and as an index or a pointer it is wild, so reading it cannot go unnoticed.
enum { GARBAGE = 0xff };

// An array of structs that are garbage but for their sizes, with one more that is garbage throughout.
#define SPOILED(Type, name, count) \
    Type name[count + 1]; \
    memset(name, GARBAGE, sizeof name); \
    for (int index = 0; index < count; ++index) name[index].struct_size = sizeof(Type)

#define FILLS_NO_MORE(Type, call) { SPOILED(Type, value, 1); OK(call(value)); EXPECT(is_garbage(value + 1, sizeof(Type))); }

static int is_garbage(const void *start, size_t size) {
    const unsigned char *bytes = start;
    while (size > 0 && bytes[size - 1] == GARBAGE) --size;
    return size == 0;
}

int main(void) {
    FILLS_NO_MORE(SwardSpecies, sward_species_defaults);
    FILLS_NO_MORE(SwardTerrain, sward_terrain_defaults);
    FILLS_NO_MORE(SwardMeshSurface, sward_mesh_surface_defaults);
    FILLS_NO_MORE(SwardWind, sward_wind_defaults);
    FILLS_NO_MORE(SwardLighting, sward_lighting_defaults);
    FILLS_NO_MORE(SwardQuality, sward_quality_defaults);
    FILLS_NO_MORE(SwardBrush, sward_brush_defaults);

    SPOILED(SwardSpecies, species, 3);
    SPOILED(SwardTerrain, terrain, 1);
    OK(sward_terrain_defaults(terrain));
    for (int index = 0; index < 3; ++index) {
        OK(sward_species_defaults(species + index));
        species[index].density = 10 + index;
        // Whatever that call wrote after the last member of 0.1.0 is spoiled again, if it is padding here.
        size_t end = offsetof(SwardSpecies, shell_texture_size) + sizeof(float);
        if (sizeof(SwardSpecies) - end < sizeof(void *)) memset((char *)(species + index) + end, GARBAGE, sizeof(SwardSpecies) - end);
    }
    SwardFieldDesc desc = {.struct_size = sizeof desc, .species_count = 3, .species = species, .terrain = terrain};
    SwardField *field;
    OK(sward_field_create(&desc, &field));

    SPOILED(SwardSpecies, again, 3);
    OK(sward_field_get(field, &desc, again, terrain, NULL));
    EXPECT(again[0].density == 10 && again[2].density == 12 && again[2].struct_size == sizeof(SwardSpecies));
    EXPECT(is_garbage(again + 3, sizeof(SwardSpecies)) && is_garbage(terrain + 1, sizeof(SwardTerrain)));
    sward_field_destroy(field);
    return 0;
}
