# The curator, beside party.yaml. A restart resumes the run, and never starts another.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: curator
spec:
  replicas: 1
  strategy:
    type: Recreate
  selector:
    matchLabels:
      app.kubernetes.io/component: curator
  template:
    metadata:
      labels:
        app.kubernetes.io/name: billboard
        app.kubernetes.io/component: curator
    spec:
      affinity:
        podAffinity:
          requiredDuringSchedulingIgnoredDuringExecution:
            - topologyKey: kubernetes.io/hostname
              labelSelector:
                matchLabels:
                  app.kubernetes.io/name: billboard
      automountServiceAccountToken: false
      # A service's variables could otherwise be taken for flags.
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        fsGroup: 65532
        fsGroupChangePolicy: OnRootMismatch
        # As in party.yaml.
        seLinuxOptions:
          level: "s0:c76,c600"
        seccompProfile:
          type: RuntimeDefault
      containers:
        - name: curator
          image: billboard:local
          command: [billboard, curator, --dir, /data, --listen, ":7600", --metrics, ":7601", --quorum, all, --stay, --log-json]
          env:
            # For a small cap, choose picks or sealed. Each host must then have pinned the others' cards.
            # With picks, BILLBOARD_WINDOW can take the place of --quorum and of both timeouts.
            - {name: BILLBOARD_PROTOCOL, value: rising}
            - {name: BILLBOARD_EPSILON, value: "1"}
            - {name: BILLBOARD_B, value: "100"}
            # Long enough for a node's pod to be scheduled again.
            - {name: BILLBOARD_ROUND_TIMEOUT, value: 10m}
            - {name: BILLBOARD_START_TIMEOUT, value: 1h}
          ports:
            - {name: grpc, containerPort: 7600}
            - {name: metrics, containerPort: 7601}
          # The kubelet's own gRPC probe cannot speak mutual TLS.
          readinessProbe:
            exec:
              command: [billboard, curator, health, --dir, /data, --listen, ":7600"]
            timeoutSeconds: 6
          livenessProbe:
            httpGet: {path: /healthz, port: metrics}
            periodSeconds: 30
            failureThreshold: 10
          resources:
            requests: {cpu: 500m, memory: 512Mi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            - {name: data, mountPath: /data}
      volumes:
        - name: data
          persistentVolumeClaim:
            claimName: billboard
---
# For nodes in other clusters, make this a LoadBalancer. Nothing in between may terminate TLS.
apiVersion: v1
kind: Service
metadata:
  name: curator
spec:
  selector:
    app.kubernetes.io/component: curator
  ports:
    - {name: grpc, port: 7600, targetPort: grpc}
---
# Open to all, since the handshake refuses keys that are not on the roster.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: curator
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/component: curator
  policyTypes: [Ingress]
  ingress:
    - ports:
        - port: grpc
