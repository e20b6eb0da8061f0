# What every party has, curator or node, in a namespace of its own. See docs/reference/deployment.md.
#
# Never restore this volume from a snapshot, or clone it: a node could then spend its privacy twice.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: billboard
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests:
      storage: 5Gi
---
# The operator's way into the volume, so that keys are made where they are used and lists never pass through etcd.
apiVersion: v1
kind: Pod
metadata:
  name: desk
  labels: &party
    app.kubernetes.io/name: billboard
spec:
  # The volume attaches to one machine, so a party's pods stay together.
  affinity:
    podAffinity:
      requiredDuringSchedulingIgnoredDuringExecution:
        - topologyKey: kubernetes.io/hostname
          labelSelector:
            matchLabels: *party
  automountServiceAccountToken: false
  enableServiceLinks: false
  terminationGracePeriodSeconds: 2
  securityContext:
    runAsNonRoot: true
    runAsUser: 65532
    runAsGroup: 65532
    fsGroup: 65532
    # Otherwise every mount would make the keys readable by the group.
    fsGroupChangePolicy: OnRootMismatch
    # The pods share a volume, so under SELinux they need one level, or each would lock the others out.
    seLinuxOptions:
      level: "s0:c76,c600"
    seccompProfile:
      type: RuntimeDefault
  containers:
    # For kubectl exec. Meanwhile it serves the viewer on loopback, for kubectl port-forward.
    - name: billboard
      image: billboard:local
      command: [billboard, transcript, view, /data/transcript.bin, --listen, "127.0.0.1:8080"]
      resources:
        requests: {cpu: 10m, memory: 64Mi}
      securityContext: &confined
        allowPrivilegeEscalation: false
        readOnlyRootFilesystem: true
        capabilities:
          drop: [ALL]
      volumeMounts: &data
        - {name: data, mountPath: /data}
    # For kubectl cp, which needs tar.
    - name: files
      image: busybox:1.37
      command: [sleep, infinity]
      resources:
        requests: {cpu: 10m, memory: 16Mi}
      securityContext: *confined
      volumeMounts: *data
  volumes:
    - name: data
      persistentVolumeClaim:
        claimName: billboard
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: billboard-deny-ingress
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/name: billboard
  policyTypes: [Ingress]
