// The calls that examples/field.c leaves out, and bad input. It compiles as C99 and as C++17.

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sward.h>

#define EXPECT(truth) ((truth) ? (void)0 : (fprintf(stderr, "line %d: %s (%s)\n", __LINE__, #truth, sward_last_error()), exit(1)))
#define OK(call) EXPECT((call) == SWARD_SUCCESS)
#define FAILS(call, code, word) EXPECT((call) == SWARD_ERROR_##code && strstr(sward_last_error(), word))
#define SIZED(Type, name) Type name; memset(&name, 0, sizeof name); name.struct_size = sizeof name
#define VULKAN(Type, name, TYPE) Type name; memset(&name, 0, sizeof name); name.sType = VK_STRUCTURE_TYPE_##TYPE

static VkPhysicalDevice gpu;
static VkDevice device;
static int live_allocations, logged_errors, refuses_memory;

static void on_message(void *user, SwardResult code, const char *message) {
    *(int *)user += code != SWARD_SUCCESS && message[0];
}

static VkResult allocate(void *user, const char *name, const VkMemoryRequirements *needs, uint32_t use, uint32_t is_linear, SwardAllocation *out) {
    VkPhysicalDeviceMemoryProperties memory;
    vkGetPhysicalDeviceMemoryProperties(gpu, &memory);
    VkMemoryPropertyFlags flags = use == SWARD_MEMORY_DEVICE ? VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT : VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT;
    VULKAN(VkMemoryAllocateInfo, info, MEMORY_ALLOCATE_INFO);
    info.allocationSize = needs->size;
    while (!(needs->memoryTypeBits >> info.memoryTypeIndex & 1) || !(memory.memoryTypes[info.memoryTypeIndex].propertyFlags & flags)) ++info.memoryTypeIndex;
    EXPECT(strncmp(name, "sward ", 6) == 0 && is_linear <= 1);
    if (refuses_memory || vkAllocateMemory(device, &info, NULL, &out->memory)) return VK_ERROR_OUT_OF_DEVICE_MEMORY;
    ++*(int *)user;
    return use == SWARD_MEMORY_DEVICE ? VK_SUCCESS : vkMapMemory(device, out->memory, 0, VK_WHOLE_SIZE, 0, &out->mapped);
}

static void release(void *user, const SwardAllocation *allocation) {
    vkFreeMemory(device, allocation->memory, NULL);
    --*(int *)user;
}

static SwardField *painted_terrain(void) {
    float heights[4] = {0, 0, 1, 1}, bad[4] = {0, NAN, 0, 0}, height, origin[3] = {0, 50, 0}, down[3] = {0, -1, 0};
    SwardMap *map;
    SwardField *field;
    FAILS(sward_map_create(2, 2, bad, &map), INVALID, "column 1");
    FAILS(sward_map_create(0, 2, heights, &map), INVALID, "0x2");
    FAILS(sward_map_create(2, 2, NULL, &map), INVALID, "NULL");
    EXPECT(map == NULL);
    OK(sward_map_create(2, 2, heights, &map));
    FAILS(sward_map_write(map, 1, 1, 2, 2, heights), INVALID, "past the map");

    SIZED(SwardTerrain, terrain);
    SIZED(SwardSpecies, species);
    SIZED(SwardFieldDesc, desc);
    OK(sward_terrain_defaults(&terrain) || sward_species_defaults(&species));
    terrain.heightmap = map;
    FAILS(sward_field_create(&desc, &field), INVALID, "exactly one");
    desc.terrain = &terrain;
    FAILS(sward_field_create(&desc, &field), INVALID, "from 1 to 64 species");
    desc.species = &species;
    desc.species_count = 1;
    species.density = INFINITY;
    FAILS(sward_field_create(&desc, &field), INVALID, "species[0].density");
    species.density = 20;
    species.plume_length = 2;
    FAILS(sward_field_create(&desc, &field), INVALID, "species[0].plume.length");
    species.plume_length = 0.5f;
    species.kind = 77;
    FAILS(sward_field_create(&desc, &field), INVALID, "kind");
    species.kind = SWARD_KIND_BLADE;
    terrain.size[0] = -1;
    FAILS(sward_field_create(&desc, &field), INVALID, "terrain.size");
    terrain.size[0] = 100;
    species.struct_size = 0;
    FAILS(sward_field_create(&desc, &field), INVALID, "struct_size");
    species.struct_size = sizeof species;
    OK(sward_field_create(&desc, &field));
    sward_map_destroy(map);

    SIZED(SwardHit, hit);
    SIZED(SwardBrush, brush);
    OK(sward_field_height_at(field, 0, 25, &height) || sward_field_raycast(field, origin, down, &hit) || sward_brush_defaults(&brush));
    EXPECT(fabsf(height - 15) < 1e-4f && hit.is_hit && fabsf(hit.position[1] - 10) < 1e-3f);
    brush.tool = SWARD_TOOL_REMOVE;
    brush.radius = 10;
    OK(sward_field_paint(field, &brush, hit.position, NULL));
    uint32_t size[2];
    OK(sward_field_get(field, &desc, &species, &terrain, NULL) || sward_map_get(terrain.density_map, size, NULL, 0));
    EXPECT(desc.terrain == &terrain && species.density == 20 && species.plume_length == 0.5f && size[0] == 400);
    return field;
}

static SwardField *points_on_a_mesh(void) {
    float corners[9] = {0, 0, 0, 0, 0, 9, 9, 0, 0}, center[3] = {2, 0, 2};
    uint32_t indices[3] = {0, 1, 3};
    SIZED(SwardMeshDesc, triangle);
    triangle.positions = corners;
    triangle.indices = indices;
    triangle.vertex_count = triangle.index_count = 3;
    SwardMesh *mesh;
    FAILS(sward_mesh_create(&triangle, &mesh), INVALID, "3 vertices");
    indices[2] = 2;
    OK(sward_mesh_create(&triangle, &mesh));

    SwardPoints *points;
    SwardField *field;
    size_t count;
    SIZED(SwardSpecies, species);
    SIZED(SwardFieldDesc, desc);
    SIZED(SwardBrush, brush);
    SIZED(SwardPoint, point);
    FAILS(sward_points_create(NULL, &point, 1, &points), INVALID, "normal");
    OK(sward_points_create(NULL, NULL, 0, &points) || sward_species_defaults(&species) || sward_brush_defaults(&brush));
    desc.points = points;
    desc.species = &species;
    desc.species_count = 1;
    OK(sward_field_create(&desc, &field) || sward_field_paint(field, &brush, center, mesh));
    OK(sward_field_get(field, &desc, &species, NULL, NULL) || sward_points_get(desc.points, &count, &point, 1));
    EXPECT(count > 500 && point.normal[1] > 0.99f);
    sward_points_destroy(points);
    sward_mesh_destroy(mesh);
    return field;
}

static void count_unused(void *count, SwardResult code, const char *path) {
    *(size_t *)count += code == SWARD_SUCCESS && strstr(path, "d-files");
}

static void save_and_load(const SwardField *field) {
    SwardScene *scene;
    SwardField *loaded;
    const char *overrides[1] = {"wind.strength=2"};
    size_t count;
    SIZED(SwardScenePlace, place);
    SIZED(SwardWind, wind);
    FAILS(sward_scene_load("none.toml", NULL, NULL, 0, NULL, NULL, &scene), FILE, "none.toml");
    OK(sward_scene_load("c.toml", "# Mine\n", overrides, 1, NULL, NULL, &scene) || sward_scene_field(scene, 0, &place, &loaded));
    sward_field_destroy(loaded);
    OK(sward_scene_set_field(scene, 1, &place, field) || sward_scene_save(scene, "c.toml"));
    sward_scene_destroy(scene);
    OK(sward_scene_load("c.toml", NULL, NULL, 0, NULL, NULL, &scene) || sward_scene_get(scene, &count, &wind, NULL, NULL));
    EXPECT(count == 2 && wind.strength == 2);
    FILE *typed = fopen("c.toml", "a");
    EXPECT(typed && fputs("# Typed\n", typed) >= 0 && !fclose(typed));
    FAILS(sward_scene_save(scene, "c.toml"), CONFLICT, "changed since");
    count = 0;
    SIZED(SwardBrush, brush);
    const float origin[3] = {0, 0, 0};
    OK(sward_scene_save_anyway(scene, "c.toml") || sward_scene_field(scene, 0, &place, &loaded) || sward_brush_defaults(&brush));
    brush.tool = SWARD_TOOL_REMOVE;
    OK(sward_field_paint(loaded, &brush, origin, NULL) || sward_scene_set_field(scene, 0, &place, loaded) || sward_scene_save(scene, "d.toml"));
    EXPECT((typed = fopen("d.toml", "w")) && fputs("seed = 1\n", typed) >= 0 && !fclose(typed));
    OK(sward_unused_files("d.toml", count_unused, &count));
    EXPECT(count == 1);
    FAILS(sward_field_remove_species(loaded, 0), INVALID, "needs one");
    sward_field_destroy(loaded);
    sward_scene_destroy(scene);
}

static void stream(SwardRenderer *grass, const SwardCamera *camera) {
    SIZED(SwardTerrain, terrain);
    SIZED(SwardSpecies, species);
    OK(sward_terrain_defaults(&terrain) || sward_species_defaults(&species));
    terrain.tile_size = 100;
    terrain.tile_capacity = 1;
    SIZED(SwardFieldDesc, desc);
    desc.species_count = 1;
    desc.species = &species;
    desc.terrain = &terrain;
    SIZED(SwardTileMaps, maps);
    SwardField *field;
    SwardTile *tile;
    SwardFieldId id;
    OK(sward_field_create(&desc, &field) || sward_tile_create(field, &maps, &tile) || sward_add_field(grass, field, &id));

    int32_t places[2][2];
    size_t count;
    OK(sward_tiles_needed(grass, id, camera, 0, &places[0][0], 2, &count));
    EXPECT(count >= 9);
    OK(sward_put_tile(grass, id, places[0][0], places[0][1], tile));
    FAILS(sward_put_tile(grass, id, places[1][0], places[1][1], tile), INVALID, "capacity");
    OK(sward_remove_tile(grass, id, places[0][0], places[0][1]) || sward_put_tile(grass, id, places[1][0], places[1][1], tile));

    SIZED(SwardHostMap, no_view);
    SIZED(SwardHostMaps, hosted);
    OK(sward_set_host_maps(grass, id, &hosted));
    hosted.weights[7] = &no_view;
    FAILS(sward_set_host_maps(grass, id, &hosted), INVALID, "view");
    sward_tile_destroy(tile);
    sward_field_destroy(field);
}

static void lists_survive_saving(SwardLight lamp, SwardClearing hut) {
    SwardScene *scene;
    size_t lights = 9, clearings = 1;
    OK(sward_scene_load("lists.toml", "[[light]]\n[[light]]", NULL, 0, NULL, NULL, &scene) || sward_scene_lights(scene, NULL, &lights));
    EXPECT(lights == 2);
    lamp.range = hut.radius = 7;
    SIZED(SwardWeather, weather);
    weather.snow = 0.5f;
    OK(sward_scene_set_weather(scene, &weather));
    weather.snow = 0;
    OK(sward_scene_set_lights(scene, &lamp, 1) || sward_scene_set_clearings(scene, &hut, 1) || sward_scene_save(scene, "lists.toml"));
    sward_scene_destroy(scene);
    lamp.range = hut.radius = 0;
    OK(sward_scene_load("lists.toml", NULL, NULL, 0, NULL, NULL, &scene));
    OK(sward_scene_lights(scene, &lamp, &lights) || sward_scene_clearings(scene, &hut, &clearings));
    EXPECT(lights == 1 && clearings == 1 && lamp.range == 7 && hut.radius == 7);
    OK(sward_scene_weather(scene, &weather));
    EXPECT(weather.snow == 0.5f);
    sward_scene_destroy(scene);
}

static void plants_from_memory(void) {
    const char *obj = "v 0 0 0\nv 0.2 0 0\nv 0 1 0\nf 1 2 3\n";
    SwardMesh *lods[3], *variants[3];
    SwardTexture *texture;
    SIZED(SwardMeshOptions, options);
    SIZED(SwardSpecies, reeds);
    options.bytes = (const uint8_t *)obj;
    options.byte_count = strlen(obj);
    OK(sward_read_plant("nowhere.obj", &options, lods, NULL));
    const SwardMesh *both[6] = {lods[0], NULL, NULL, lods[0], NULL, NULL};
    OK(sward_plant_from_variants(both, NULL, 2, variants, &texture));
    EXPECT(variants[0] && !variants[1] && !texture);
    FAILS(sward_parse_texture("a.png", options.bytes, options.byte_count, &texture), FILE, "a.png");
    FAILS(sward_species_preset("moss", &reeds), INVALID, "reeds");
    OK(sward_species_preset("reeds", &reeds));
    EXPECT(reeds.height[1] > 1.5f);
    sward_mesh_destroy(lods[0]);
    sward_mesh_destroy(variants[0]);
}

// The terrain is 15 m high at Z = 25.
static void play(SwardRenderer *grass, SwardFieldId terrain) {
    SIZED(SwardCut, cut);
    SIZED(SwardCover, cover);
    SIZED(SwardClippings, clippings);
    size_t count = 1, size = 0;
    OK(sward_cover_at(grass, 0, 15, 25, &cover) || sward_cut_defaults(&cut));
    EXPECT(cover.field == terrain && cover.density == 20 && cover.height > 0.5f && fabs(cover.ground[1] - 15) < 1e-3);
    cut.start[1] = cut.end[1] = 15;
    cut.start[2] = cut.end[2] = 25;
    OK(sward_cut(grass, &cut, &clippings, &count) || sward_cut(grass, &cut, NULL, NULL) || sward_save_cuts(grass, NULL, &size));
    EXPECT(count == 1 && clippings.field == terrain && fabsf(clippings.plants - 63) < 6);
    uint8_t *saved = (uint8_t *)malloc(size--);
    FAILS(sward_save_cuts(grass, saved, &size), INVALID, "size");
    OK(sward_save_cuts(grass, saved, &size) || sward_restore_cuts(grass, NULL, 0) || sward_cover_at(grass, 0, 15, 25, &cover));
    EXPECT(cover.height > 0.5f);
    FAILS(sward_restore_cuts(grass, saved, size - 1), INVALID, "cut short");
    OK(sward_restore_cuts(grass, saved, size) || sward_cover_at(grass, 0, 15, 25, &cover));
    EXPECT(cover.height < 0.11f);
    OK(sward_clear_play(grass) || sward_cover_at(grass, 0, 15, 25, &cover));
    EXPECT(cover.height > 0.5f);
    SIZED(SwardHit, hit);
    const float above[3] = {0, 100, 25}, down[3] = {0, -1, 0};
    OK(sward_raycast(grass, terrain, above, down, &hit));
    EXPECT(fabsf(hit.position[1] - 15) < 1e-2f);
    OK(sward_cover_at(grass, 900, 0, 0, &cover));
    EXPECT(cover.density == 0);
    free(saved);

    float push[3];
    OK(sward_wind_at(grass, 0, 502, 0, push));
    EXPECT(push[1] > 1);
}

int main(void) {
    EXPECT(sward_version() == SWARD_VERSION && SWARD_VERSION >= 1001);
    SwardField *terrain = painted_terrain(), *points = points_on_a_mesh();
    save_and_load(terrain);
    plants_from_memory();

    VkInstance instance;
    uint32_t count = 1, family = 0;
    float priority = 1;
    VULKAN(VkApplicationInfo, application, APPLICATION_INFO);
    VULKAN(VkInstanceCreateInfo, instance_info, INSTANCE_CREATE_INFO);
    VULKAN(VkPhysicalDeviceVulkan13Features, features, PHYSICAL_DEVICE_VULKAN_1_3_FEATURES);
    VULKAN(VkDeviceQueueCreateInfo, queue_info, DEVICE_QUEUE_CREATE_INFO);
    VULKAN(VkDeviceCreateInfo, device_info, DEVICE_CREATE_INFO);
    application.apiVersion = VK_API_VERSION_1_3;
    instance_info.pApplicationInfo = &application;
    features.synchronization2 = VK_TRUE;
    queue_info.queueCount = device_info.queueCreateInfoCount = 1;
    queue_info.pQueuePriorities = &priority;
    device_info.pQueueCreateInfos = &queue_info;
    device_info.pNext = &features;
    EXPECT(!vkCreateInstance(&instance_info, NULL, &instance) && vkEnumeratePhysicalDevices(instance, &count, &gpu) >= 0);
    EXPECT(!vkCreateDevice(gpu, &device_info, NULL, &device));

    SwardRenderer *grass;
    SIZED(SwardAllocator, allocator);
    SIZED(SwardRendererDesc, desc);
    FAILS(sward_renderer_create(&desc, &grass), INVALID, "NULL");
    allocator.user = &live_allocations;
    allocator.allocate = allocate;
    allocator.release = release;
    desc.get_instance_proc_addr = vkGetInstanceProcAddr;
    desc.instance = instance;
    desc.physical_device = gpu;
    desc.device = device;
    desc.allocator = &allocator;
    desc.timed_queue_family = &family;
    desc.log = on_message;
    desc.log_user = &logged_errors;
    FAILS(sward_renderer_create(&desc, &grass), UNSUPPORTED, "synchronization2");
    desc.features = SWARD_FEATURE_SYNCHRONIZATION2;
    OK(sward_renderer_create(&desc, &grass));

    SwardFieldId first, second;
    SwardViewId view;
    SwardPipelineId pipeline;
    double singular[16] = {0};
    SIZED(SwardPipelineDesc, pipeline_desc);
    SIZED(SwardInteractor, ball);
    refuses_memory = 1;
    FAILS(sward_add_field(grass, terrain, &first), OUT_OF_MEMORY, "memory");
    refuses_memory = 0;
    OK(sward_add_field(grass, terrain, &first) || sward_add_field(grass, points, &second) || sward_add_view(grass, NULL, &view));
    FAILS(sward_move_field(grass, first, singular), INVALID, "singular");
    FAILS(sward_remove_view(grass, 99), STALE_HANDLE, "view");
    FAILS(sward_add_pipeline(grass, &pipeline_desc, &pipeline), UNSUPPORTED, "dynamicRendering");
    FAILS(sward_set_interactors(grass, &ball, 1), INVALID, "radius");
    FAILS(sward_shift_origin(grass, NAN, 0, 0), INVALID, "new_origin");
    ball.radius = ball.strength = 1;
    SIZED(SwardNeeds, needs);
    needs.kinds = 1u << 31;
    needs.terrains = 1;
    needs.interactors = 1;
    FAILS(sward_prepare(grass, &needs), INVALID, "kinds");
    needs.kinds = 1u << SWARD_KIND_BLADE;
    OK(sward_prepare(grass, &needs));
    uint32_t made = 0, total = 1;
    OK(sward_progress(grass, &made, &total) || made != total);
    OK(sward_set_interactors(grass, &ball, 1));
    SIZED(SwardLight, lamp);
    SIZED(SwardClearing, hut);
    FAILS(sward_set_lights(grass, &lamp, 1), INVALID, "lights[0].range");
    FAILS(sward_set_clearings(grass, &hut, 1), INVALID, "clearings[0].rotation");
    OK(sward_light_defaults(&lamp) || sward_clearing_defaults(&hut));
    OK(sward_set_lights(grass, &lamp, 1) || sward_set_clearings(grass, &hut, 1));
    lists_survive_saving(lamp, hut);
    SIZED(SwardWeather, weather);
    weather.wetness = 2;
    FAILS(sward_set_weather(grass, &weather), INVALID, "weather.wetness");
    weather.wetness = 0.5f;
    OK(sward_set_weather(grass, &weather));
    SIZED(SwardWindSource, fountain);
    OK(sward_wind_source_defaults(&fountain));
    fountain.flow = SWARD_FLOW_JET;
    fountain.position[1] = 501;
    fountain.direction[1] = 1;
    fountain.time = -5;
    OK(sward_set_wind_sources(grass, &fountain, 1));

    VkCommandPool pool;
    VkCommandBuffer cmd;
    VkQueue queue;
    VULKAN(VkCommandPoolCreateInfo, pool_info, COMMAND_POOL_CREATE_INFO);
    VULKAN(VkCommandBufferAllocateInfo, cmd_info, COMMAND_BUFFER_ALLOCATE_INFO);
    VULKAN(VkCommandBufferBeginInfo, begin, COMMAND_BUFFER_BEGIN_INFO);
    VULKAN(VkSubmitInfo, submit, SUBMIT_INFO);
    EXPECT(!vkCreateCommandPool(device, &pool_info, NULL, &pool));
    cmd_info.commandPool = pool;
    cmd_info.commandBufferCount = submit.commandBufferCount = 1;
    submit.pCommandBuffers = &cmd;
    EXPECT(!vkAllocateCommandBuffers(device, &cmd_info, &cmd) && !vkBeginCommandBuffer(cmd, &begin));

    SIZED(SwardCamera, camera);
    SIZED(SwardCull, cull);
    SIZED(SwardStats, stats);
    cull.view = view;
    cull.camera = &camera;
    FAILS(sward_cull(grass, cmd, &cull, 1), CALL_ORDER, "begin_frame");
    FAILS(sward_begin_frame(grass, cmd, NAN), INVALID, "time");
    OK(sward_begin_frame(grass, cmd, 0));
    FAILS(sward_cull(grass, cmd, &cull, 1), INVALID, "singular");
    for (int index = 0; index < 16; index += 5) camera.view_from_world[index] = camera.clip_from_view[index] = 1;
    FAILS(sward_cull(grass, cmd, &cull, 1), INVALID, "viewport");
    camera.viewport.width = camera.viewport.height = 64;
    camera.viewport.maxDepth = 1;
    camera.disabled_stages = SWARD_STAGE_FRUSTUM | SWARD_STAGE_DISTANCE;
    SIZED(SwardShadows, shadows);
    SIZED(SwardShadowMap, map);
    memset(&shadows.view, 1, sizeof shadows.view);
    shadows.side = 100;
    shadows.height = 50;
    shadows.is_atlas = shadows.map_count = 1;
    shadows.maps = &map;
    memcpy(map.clip_from_world, camera.clip_from_view, sizeof map.clip_from_world);
    map.viewport = camera.viewport;
    cull.shadows = &shadows;
    FAILS(sward_cull(grass, cmd, &cull, 1), INVALID, "64, 64 in an image of 100x50");
    cull.shadows = NULL;
    OK(sward_cull(grass, cmd, &cull, 1));
    vkGetDeviceQueue(device, 0, 0, &queue);
    EXPECT(!vkEndCommandBuffer(cmd) && !vkQueueSubmit(queue, 1, &submit, VK_NULL_HANDLE) && !vkQueueWaitIdle(queue));

    const char *pass;
    float milliseconds;
    uint64_t grass_bytes, map_bytes;
    OK(sward_finish_frames(grass) || sward_stats(grass, view, &stats) || sward_pass_time(grass, 0, &pass, &milliseconds));
    OK(sward_memory_bytes(grass, &grass_bytes, &map_bytes));
    EXPECT(stats.is_ready && stats.culled_density > 2000 && stats.drawn + stats.culled_density == stats.candidates);
    EXPECT(strcmp(pass, "upload") == 0 && grass_bytes > 0 && map_bytes > 0 && logged_errors == 16);
    EXPECT(stats.dispatches >= 5 && stats.barriers >= 8 && stats.draws == 0);
    FAILS(sward_finish_frames(NULL), INVALID, "NULL");
    play(grass, first);
    stream(grass, &camera);

    sward_renderer_destroy(grass);
    sward_renderer_destroy(NULL);
    EXPECT(live_allocations == 0);
    sward_field_destroy(terrain);
    sward_field_destroy(points);
    vkDestroyCommandPool(device, pool, NULL);
    vkDestroyDevice(device, NULL);
    vkDestroyInstance(instance, NULL);
    return 0;
}
